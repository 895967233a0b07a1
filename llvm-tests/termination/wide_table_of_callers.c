/* Each of 256 functions calls any of the others through one table. */
// elsewhere: unproven
#include "../pick.h"
#define FOUR(X, n) X(n##0) X(n##1) X(n##2) X(n##3)
#define SIXTEEN(X, n) FOUR(X, n##0) FOUR(X, n##1) FOUR(X, n##2) FOUR(X, n##3)
#define SIXTY_FOUR(X, n) SIXTEEN(X, n##0) SIXTEEN(X, n##1) SIXTEEN(X, n##2) SIXTEEN(X, n##3)
#define ALL(X) SIXTY_FOUR(X, f0) SIXTY_FOUR(X, f1) SIXTY_FOUR(X, f2) SIXTY_FOUR(X, f3)
static int (*const table[256])(int);
static int position;

#define DEFINE(name) static int name(int k) { position = PICK(4, 3); return k > 0 ? table[k * 7 & 255](k - 1) : 0; }
ALL(DEFINE)
#define LIST(name) name,
static int (*const table[256])(int) = {ALL(LIST)};

int main(int argc, char **argv) {
    char cells[4] = {0};
    table[argc & 255](argc);
#ifdef BAD
    return cells[position]; // expect(BAD): not-safe
#endif
    return cells[0];
}
