/* A narrow store of zero moves a pointer in a union. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
struct s {
    long a;
};
union u {
    struct s *p;
    unsigned char lo;
};
static union u u;
void init(void) {
    struct s *t = calloc(1, sizeof *t);
    u.p = t;
}
void clr(void) { u.lo = 0; }
long f(void) {
    return u.p->a; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() {
    init();
    clr();
    f();
}
#endif
