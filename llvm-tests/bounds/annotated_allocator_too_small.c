/* A function with `alloc_size` and a body returns too little. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
__attribute__((alloc_size(1))) static void *my(size_t n) { return malloc((unsigned char)n); }
void f(size_t n, size_t i) {
    char *p = my(n);
    if (p && i < n) p[i] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() { f(260, 9); }
#endif
