/* The distance between two objects leads from one to the other. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
static unsigned n;
void f(unsigned v) {
    unsigned long d = (unsigned long)&n - (unsigned long)(void *)tab;
    char *volatile q = tab;
    *(unsigned *)((unsigned long)q + d) = v;
}
void g(void) {
    tab[n] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() {
    f(9);
    g();
}
#endif
