/* A write through a struct changes a byte of the buffer that it overlays. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static char tab[8];
struct h {
    unsigned char a, b;
};
void f(unsigned char *b, int n) {
    struct h *h = (struct h *)b;
    if (b[0] < 8) {
        h->a = n;
        tab[b[0]] = 1; // expect: not-safe
    }
}
#if __has_feature(address_sanitizer)
int main() {
    unsigned char b[2] = {0};
    f(b, 9);
}
#endif
