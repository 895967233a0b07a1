/* Where a path with a buffer meets one without, an unknown size stays unknown. */
// elsewhere: unproven
#include <stdio.h>
#include <stdlib.h>

static volatile unsigned wanted = 4;

int main(void) {
    char *a = malloc(wanted), *b = malloc(wanted), *c = malloc(wanted), *d = malloc(wanted);
    char *e = malloc(wanted), *f = malloc(wanted), *g = malloc(wanted);
    if (getchar() == 'x') puts("so many paths are merged");
    if (a && b && c && d && e && f && g) a[0] = b[0] = c[0] = d[0] = e[0] = f[0] = g[0] = 0;
    unsigned count = wanted;
    char *bytes = malloc(count);
    if (bytes) bytes[count] = 0; // expect: definite overflow
    return 0;
}
