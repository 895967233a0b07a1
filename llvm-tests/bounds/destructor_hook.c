/* A hook that once held `free` runs the caller's code. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
static unsigned cur;
static void (*destroy)(void *) = free;
void set_destroy(void (*d)(void *)) { destroy = d; }
void seek(unsigned n) { cur = n; }
void drop(void *item) {
    if (cur < 8) {
        destroy(item);
        tab[cur] = 1; // expect: not-safe
    }
}
#if __has_feature(address_sanitizer)
void d(void *p) { seek(9); }
int main() {
    set_destroy(d);
    drop(0);
}
#endif
