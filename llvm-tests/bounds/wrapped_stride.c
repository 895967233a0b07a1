/* A narrow product wraps, and is no multiple of a struct's size. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct e {
    unsigned i, j, k;
};
static struct e a[30];
void set(unsigned n, unsigned v) {
    if (n < 30) a[n].j = v;
}
void f(unsigned n) {
    unsigned char o = n * 12;
    struct e *e = (struct e *)((char *)a + o);
    tab[e->i] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() {
    set(0, 9);
    f(43);
}
#endif
