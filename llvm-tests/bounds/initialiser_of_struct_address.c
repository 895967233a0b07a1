/* The address of a struct in an initialiser is also that of its first array. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
static struct s {
    char a[4];
    unsigned n;
} g;
static void *p = &g;
void load(const void *s) { memcpy(p, s, 8); }
void f(void) {
    tab[g.n] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() {
    unsigned s[2] = {9, 9};
    load(s);
    f();
}
#endif
