/* A wrapper of `realloc` resizes a block that is no parameter. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
struct s {
    long a[4];
};
static char *pool[2];
static char small[2];
static char big[64];
struct v {
    const char **p;
};
static const char **cur;
static void *grow(struct v *v, size_t n) { return realloc(v->p, n); }
static void *grow2(size_t n) { return realloc(cur, n); }
static const char raw[2] = {'a', 'b'};
void init(void) {
    cur = malloc(8);
    cur[0] = raw;
}
size_t f(int k) {
    const char **q = grow2(16);
    q[1] = "x";
    return strlen(q[k & 1]); // expect: not-safe
}
#if __has_feature(address_sanitizer)
int main() {
    init();
    return f(0);
}
#endif
