/* An allocator that was set through a variable argument returns too little. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static void *(*al)(size_t) = malloc;
static void *half(size_t n) { return malloc(n / 2); }
static void opt(int o, ...) {
    va_list a;
    va_start(a, o);
    al = va_arg(a, void *(*)(size_t));
    va_end(a);
}
void init(void) { opt(1, half); }
void f(size_t n, size_t i) {
    char *p = al(n);
    if (p && i < n) p[i] = 1; // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() {
    init();
    f(16, 10);
}
#endif
