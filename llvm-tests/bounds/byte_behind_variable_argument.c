/* A write through a variable argument changes a byte that was checked. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
static void set(int n, ...) {
    va_list a;
    va_start(a, n);
    unsigned char *p = va_arg(a, unsigned char *);
    *p = n;
    va_end(a);
}
void f(int n, int k) {
    unsigned char b[4] = {0};
    b[k & 3] = k;
    if (b[0] < 8) {
        set(n, b);
        tab[b[0]] = 1; // expect: not-safe
    }
}
#if __has_feature(address_sanitizer)
int main() { f(9, 0); }
#endif
