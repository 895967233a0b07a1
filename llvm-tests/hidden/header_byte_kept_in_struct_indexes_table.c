/* After a long opening phase, a header byte that a callback read is kept in the decoder's struct, and a later step uses it as an index into a table. */
// input: \x00{256}\xf0\x00
#include <stdio.h>
#include <string.h>

struct source { const unsigned char *bytes; size_t size, at; };
struct decoder { size_t (*get)(void *, void *, size_t); void *from; struct source memory; int gain, tags[16]; };

static size_t from_memory(void *from, void *to, size_t n) {
    struct source *s = &((struct decoder *)from)->memory;
    if (n > s->size - s->at) n = s->size - s->at;
    if (n) memcpy(to, s->bytes + s->at, n), s->at += n;
    return n;
}

#define SECTION(i) \
    if (d->get(d->from, head, 2) != 2) return 0; \
    for (int skip = head[1]; skip > 0; skip--) \
        if (d->get(d->from, head + 1, 1) != 1) return 0; \
    if (head[0] & 1) d->tags[(i) & 15] = head[0];
#define FOUR(i) SECTION(i) SECTION(i + 1) SECTION(i + 2) SECTION(i + 3)
#define SIXTEEN FOUR(0) FOUR(4) FOUR(8) FOUR(12)

static int open_sections(struct decoder *d) {
    unsigned char head[2];
    SIXTEEN SIXTEEN SIXTEEN SIXTEEN SIXTEEN SIXTEEN SIXTEEN SIXTEEN
    return 1;
}

static int sample(struct decoder *d) {
    static const int scale[40] = {1, 2, 3, 5, 8};
    unsigned char gain, code;
    if (d->get(d->from, &gain, 1) != 1) return 0;
#ifndef BAD
    if (gain >= 40) return 0;
#endif
    d->gain = gain;
    if (d->get(d->from, &code, 1) != 1) return 0;
    return code * scale[d->gain]; // expect(BAD): shown
}

int main(void) {
    unsigned char raw[4096];
    struct decoder d = {from_memory, &d, {raw, fread(raw, 1, sizeof raw, stdin), 0}, 0, {0}};
    return open_sections(&d) && sample(&d);
}
