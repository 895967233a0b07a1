/* The gotos of a lexer enter each other's loops. The guard on its length still bounds the token. */
// input: abcdefgh{20}
#include <stdio.h>

#include "../pick.h"

#define STATE(own, first, second)              \
    own: if (length >= 15) goto done;          \
    token[length++] = c;                       \
    if ((c = getchar()) == EOF) goto done;     \
    if (c % 3 == 0) goto first;                \
    if (c % 3 == 1) goto second;

int main(void) {
    char token[PICK(15, 16)];
    int length = 0, c = 0;
    STATE(a, f, k) STATE(b, i, a) STATE(d, l, g) STATE(e, b, m) STATE(f, j, d) STATE(g, a, l)
    STATE(h, m, e) STATE(i, d, h) STATE(j, g, b) STATE(k, e, i) STATE(l, h, f) STATE(m, k, j)
done:
    token[length] = 0; // expect(BAD): shown overflow
    return 0;
}
