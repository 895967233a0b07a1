/* The library overwrites its own struct through a `void *`. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct s {
    unsigned n;
    const char *name;
};
struct s *mk(void) { return calloc(1, sizeof(struct s)); }
unsigned *field(struct s *s) { return &s->n; }
static void put(unsigned *p, unsigned v) { *p = v; }
void each(struct s *s, void (*cb)(void (*)(unsigned *, unsigned), unsigned *)) { cb(put, &s->n); }
void f(struct s *s) {
    tab[s->n] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
void cb(void (*p)(unsigned *, unsigned), unsigned *c) { p(c, 9); }
int main() {
    struct s *s = mk();
    each(s, cb);
    f(s);
}
#endif
