/* A member that two structs start with is written after a downcast. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct base {
    unsigned kind;
};
struct der {
    unsigned kind;
    long x;
};
void f(struct base *b, unsigned v) {
    struct der *d = (struct der *)b;
    if (b->kind < 8) {
        d->kind = v;
        tab[b->kind] = 1; // expect: not-safe
    }
}
#if __has_feature(address_sanitizer)
int main() {
    struct der d = {0};
    f((struct base *)&d, 9);
}
#endif
