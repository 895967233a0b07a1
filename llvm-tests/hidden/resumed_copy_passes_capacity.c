/* A resumable decoder clips a copy with capacity minus offset, which wraps once an earlier chunk has passed the capacity. */
// elsewhere: unproven
// input: \x00{40}\xc8\x00A{200}
#include <stdio.h>
#include <string.h>

enum step { KIND, SIZE = 20, NOTE, BODY };
struct sink { unsigned char *note; unsigned room, stated, field[8]; };
struct decoder { enum step step; unsigned left, sum, word, filled; struct sink *sink; };

#define WORD() do { \
        for (; d->filled < 16; d->filled += 8, avail--) { \
            if (!avail) return; \
            d->word += (unsigned)*from++ << d->filled; \
        } \
    } while (0)
#define NEXT(s) (d->word = d->filled = 0, d->step = (s))
#define FIELD(s) case s: WORD(); if (d->word & 1) d->sink->field[(s) & 7] = d->word; NEXT(s + 1); break
#define FOUR(s) FIELD(s); FIELD(s + 1); FIELD(s + 2); FIELD(s + 3)

static void feed(struct decoder *d, const unsigned char *from, unsigned avail) {
    for (;;) switch (d->step) {
        FOUR(0); FOUR(4); FOUR(8); FOUR(12); FOUR(16);
        case SIZE: WORD(); d->sink->stated = d->left = d->word; NEXT(NOTE); break;
        case NOTE: {
            unsigned take = d->left < avail ? d->left : avail;
            unsigned done = d->sink->stated - d->left;
            unsigned fits = done + take > d->sink->room ? d->sink->room - done : take;
#ifndef BAD
            if (done < d->sink->room)
#endif
                memcpy(d->sink->note + done, from, fits); // expect(BAD): shown
            from += take, avail -= take, d->left -= take;
            if (d->left) return;
            NEXT(BODY);
            break;
        }
        case BODY: WORD(); d->sum += d->word; NEXT(BODY); break;
    }
}

int main(void) {
    unsigned char chunk[64], note[32];
    struct sink s = {note, sizeof note, 0, {0}};
    struct decoder d = {KIND, 0, 0, 0, 0, &s};
    size_t got;
    while ((got = fread(chunk, 1, sizeof chunk, stdin)) > 0) feed(&d, chunk, (unsigned)got);
    return d.sum == 1;
}
