/* An always_inline helper returns memory from alloca; no sanitizer. */
// no sanitizer: they do not see it
#include <alloca.h>
#include <stdlib.h>
#include "../pick.h"

static inline __attribute__((always_inline)) char *scratch(int n) {
    char *p = PICK(alloca(n), malloc(n));
    if (p) p[0] = 0;
    return p;
}
int main(int argc, char **argv) {
    char *p = scratch(argc + 8);
    if (!p) return 0;
    return p[0]; // expect(BAD): definite use-after-free
}
