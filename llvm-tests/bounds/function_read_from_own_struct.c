/* The caller calls a function that it reads from the library's own struct. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct o {
    void (*put)(unsigned);
};
static void put(unsigned i) {
    tab[i] = 1; // expect: not-safe
}
struct o *mk(void) {
    struct o *o = malloc(sizeof *o);
    if (!o) return 0;
    o->put = put;
    put(0);
    return o;
}
#if __has_feature(address_sanitizer)
int main() { mk()->put(9); }
#endif
