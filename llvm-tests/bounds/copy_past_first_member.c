/* Several elements are copied from a struct that only starts with one. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct e {
    unsigned n;
};
struct o {
    struct e first;
    unsigned other;
};
static struct o src;
static struct e dst[2];
void set(unsigned v) {
    src.other = v;
    memcpy(dst, &src, sizeof src);
}
void f(unsigned k) {
    tab[dst[k & 1].n] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() {
    set(9);
    f(1);
}
#endif
