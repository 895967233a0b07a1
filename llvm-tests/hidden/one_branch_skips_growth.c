/* A growing text of three pointers is extended before every append but one. */
// elsewhere: unproven
// input: =41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41=41
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct text { char *base, *tip, *limit; };

static int make_room(struct text *t) {
    if (t->tip + 4 < t->limit) return 1;
    size_t size = (size_t)(t->limit - t->base), used = (size_t)(t->tip - t->base);
    char *bigger = realloc(t->base, size * 2);
    if (!bigger) return 0;
    t->base = bigger, t->tip = bigger + used, t->limit = bigger + size * 2;
    return 1;
}

static struct { unsigned char window[64], *at, *end; } in = {{0}, in.window, in.window};

static int next(void) {
    if (in.at == in.end) {
        size_t kept = 0;
        for (int ch; kept < sizeof in.window && (ch = getchar()) != EOF;)
            if (ch != '\r') in.window[kept++] = ch == '\t' ? ' ' : (unsigned char)ch;
        if (!kept) return EOF;
        in.at = in.window, in.end = in.window + kept;
    }
    return *in.at++;
}

static int append_coded(struct text *t) {
    int high = next(), low = next();
    if (low == EOF) return 0;
    *t->tip++ = (char)((high & 15) * 16 + (low & 15)); // expect(BAD): shown
    return 1;
}

#define WIDTH(c) (((c) & 0x80) == 0 ? 1 : ((c) & 0xe0) == 0xc0 ? 2 : ((c) & 0xf0) == 0xe0 ? 3 : 4)
#define COPY_CHARACTER(t, c) \
    do { \
        if (!make_room(t)) return 1; \
        *(t)->tip++ = (char)(c); \
        for (int more = WIDTH(c) - 1; more > 0; more--) *(t)->tip++ = (char)next(); \
    } while (0)

int main(void) {
    struct text t;
    if (!(t.base = t.tip = malloc(128))) return 1;
    t.limit = t.base + 128;
    for (int ch; (ch = next()) != EOF;) {
        if (ch == '=') {
#ifndef BAD
            if (!make_room(&t)) break;
#endif
            if (!append_coded(&t)) break;
        } else {
            COPY_CHARACTER(&t, ch);
        }
    }
    free(t.base);
    return 0;
}
