/* An array of structs is copied while an invariant of one is broken. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct e {
    unsigned n;
};
struct o {
    struct e a[2];
    int z;
};
static struct o A, B;
void snap(unsigned v) {
    struct o *a = &A, *b = &B;
    a->a[0].n = v;
    *b = *a;
    a->a[0].n = 0;
}
void f(unsigned k) {
    struct e *e = &B.a[k & 1];
    tab[e->n] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() {
    snap(9);
    f(0);
}
#endif
