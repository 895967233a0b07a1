/* A static that is never passed on is written through an address that the analysis lost. */
// elsewhere: unproven
#include <stdint.h>

static int g[8];
int main(void) {
    char a[4];
    int *p = (int *)((uintptr_t)g / 4 * 4);
    *p = 4;
    a[g[0]] = 0; // expect: not-safe
}
