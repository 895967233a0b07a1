/* A row of a matrix of structs is overwritten as a whole. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct e {
    int v[2];
    unsigned n;
};
static struct e m[2][2];
static struct e one;
void load(const void *src, unsigned r) { memcpy(m[r & 1], src, sizeof m[0]); }
static void use(struct e *e) {
    tab[e->n] = 1; // expect: not-safe
}
void f(unsigned k) { use(k ? &one : (struct e *)m); }
#if __has_feature(address_sanitizer)
int main() {
    unsigned s[6] = {9, 9, 9, 9, 9, 9};
    load(s, 0);
    f(0);
}
#endif
