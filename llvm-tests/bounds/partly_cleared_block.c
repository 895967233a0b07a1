/* A wrapper clears only a part of its block. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct s {
    long a, b;
    unsigned i;
};
static void *za(size_t n) {
    void *p = malloc(n);
    if (p) memset(p, 0, n & ~15ul);
    return p;
}
struct s *mk(void) { return za(sizeof(struct s)); }
void f(struct s *s) {
    tab[s->i] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() { f(mk()); }
#endif
