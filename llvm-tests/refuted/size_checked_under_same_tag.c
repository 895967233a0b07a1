/* A size is checked under one test of a tag and used under a second, equal test, after reads through a callback. */
// elsewhere: unproven
#include <stdio.h>
#include <string.h>

struct source { const unsigned char *bytes; size_t size, at; };
struct header { unsigned short tag, extra; };
typedef size_t reader(void *from, void *to, size_t n);

static size_t from_memory(void *from, void *to, size_t n) {
    struct source *s = from;
    if (n > s->size - s->at) n = s->size - s->at;
    if (n) memcpy(to, s->bytes + s->at, n), s->at += n;
    return n;
}

static unsigned short pair(const unsigned char *b) { return (unsigned short)(b[0] | b[1] << 8); }

static int header(reader *get, void *from, struct header *h) {
    unsigned char two[2], more[10];
    if (get(from, two, 2) != 2) return 0;
    h->tag = pair(two);
    if (get(from, two, 2) != 2) return 0;
    h->extra = pair(two);
    if (h->tag == 0x7001 && h->extra != 10) return 0;
    if (h->tag == 0x7001) return get(from, more, h->extra) == h->extra;
    return 1;
}

int main(void) {
    unsigned char raw[4096];
    struct source s = {raw, fread(raw, 1, sizeof raw, stdin), 0};
    struct header h;
    return !header(from_memory, &s, &h);
}
