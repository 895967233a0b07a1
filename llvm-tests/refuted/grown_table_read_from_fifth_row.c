/* A table that grows by realloc is read from its fifth row up to its count of used rows. */
// elsewhere: unproven
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct row { unsigned first, stop; };
struct sheet { const char *text; unsigned size; struct row *rows; int used, room; };

static int continues(const struct sheet *s, const struct row *r) {
    unsigned at = r->first;
    while (at < r->stop && s->text[at] != '=') at++;
    if (at++ >= r->stop) return 0;
    if (at >= r->stop || s->text[at++] != '>') return 0;
    while (at < r->stop && s->text[at] == ' ') at++;
    if (at >= s->size) return 0;
    return at >= r->stop && s->text[at] == '\n';
}

int main(void) {
    char raw[512];
    size_t got = fread(raw, 1, sizeof raw, stdin);
    char *text = malloc(got);
    if (!text) return 1;
    memcpy(text, raw, got);
    struct sheet s = {text, (unsigned)got, NULL, 0, 0};
    for (unsigned at = 0; at < s.size; at++) {
        if (s.used == s.room) {
            s.room = s.room * 2 + 4;
            if (!(s.rows = realloc(s.rows, s.room * sizeof *s.rows))) return 1;
        }
        while (at < s.size && text[at] == ' ') at++;
        s.rows[s.used].first = at;
        while (at < s.size && text[at] != '\n') at++;
        s.rows[s.used++].stop = at;
    }
    int open = 0; /* the first four rows are a heading */
    for (int i = 4; i < s.used; i++) open += continues(&s, &s.rows[i]);
    return open;
}
