/* The library overwrites its own struct through a handle that is a pointer to bytes. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct s {
    unsigned n;
};
void *mk(void) {
    struct s *s = calloc(1, sizeof *s);
    return s;
}
struct s *mk2(void) { return mk(); }
void load(void *h, const void *src) { memcpy(h, src, sizeof(struct s)); }
void f(struct s *s) {
    tab[s->n] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() {
    unsigned v = 9;
    void *h = mk();
    load(h, &v);
    f(h);
}
#endif
