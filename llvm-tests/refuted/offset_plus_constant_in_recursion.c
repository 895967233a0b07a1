/* A recursive parser keeps its offset at most its size, so "offset + 3 <= size" cannot wrap. */
// elsewhere: unproven
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct cursor { const unsigned char *bytes; size_t size, at; };
struct item { struct item *sibling, *inner; int tag; };

static int term(struct item *into, struct cursor *c);

static void blanks(struct cursor *c) {
    while (c->at < c->size && c->bytes[c->at] == ' ') c->at++;
}

static int key(struct item *into, struct cursor *c) {
    if (c->at >= c->size) return 0;
    into->tag = c->bytes[c->at];
    while (c->at < c->size && c->bytes[c->at] != '=') c->at++;
    if (c->at >= c->size) return 0;
    c->at++;
    return 1;
}

static int members(struct item *into, struct cursor *c, int keyed) {
    do {
        struct item *fresh = calloc(1, sizeof *fresh);
        if (!fresh) return 0;
        fresh->sibling = into->inner, into->inner = fresh;
        c->at++;
        blanks(c);
        if (keyed && !key(fresh, c)) return 0;
        blanks(c);
        if (!term(fresh, c)) return 0;
        blanks(c);
    } while (c->at < c->size && c->bytes[c->at] == ',');
    if (c->at >= c->size || c->bytes[c->at] != ';') return 0;
    c->at++;
    return 1;
}

static int term(struct item *into, struct cursor *c) {
    if (c->at + 3 <= c->size && strncmp((const char *)c->bytes + c->at, "nil", 3) == 0) return c->at += 3, 1;
    if (c->at >= c->size) return 0;
    if (c->bytes[c->at] == '(') return members(into, c, 0);
    if (c->bytes[c->at] == '<') return members(into, c, 1);
    into->tag = c->bytes[c->at++];
    return 1;
}

int main(void) {
    unsigned char raw[512];
    size_t got = fread(raw, 1, sizeof raw, stdin);
    unsigned char *copy = malloc(got);
    struct item *root = calloc(1, sizeof *root);
    if (!copy || !root) return 1;
    memcpy(copy, raw, got);
    struct cursor c = {copy, got, 0};
    return !term(root, &c);
}
