/* A struct that only initialisers set is read through a cast. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct d {
    unsigned idx;
};
struct o {
    float x;
    unsigned y;
};
static struct d ds[2] = {{1}, {2}};
static void use(int n, ...) {
    va_list a;
    va_start(a, n);
    struct d *d = va_arg(a, struct d *);
    unsigned i = d->idx;
    tab[i] = 1; // expect: not-safe
    va_end(a);
}
void f(unsigned v) {
    unsigned w[2] = {v, v};
    use(0, &ds[0]);
    use(0, w);
}
#if __has_feature(address_sanitizer)
int main() { f(9); }
#endif
