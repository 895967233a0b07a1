/* A struct is handed out as the type that it starts like, and comes back as that. */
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
struct base *mk0(void) {
    struct base *b = malloc(sizeof *b);
    if (b) b->kind = 1;
    return b;
}
struct base *mk1(void) {
    struct der *d = malloc(sizeof *d);
    if (!d) return 0;
    d->kind = 9;
    d->x = 0;
    return (struct base *)d;
}
void f(struct base *b) {
    tab[b->kind] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() { f(mk1()); }
#endif
