/* Only the upper end of a signed index is checked. */
#include <stdio.h>

static int slots[16];
int main(void) {
    int index;
    if (scanf("%d", &index) != 1 || index >= 16) return 1;
#ifndef BAD
    if (index < 0) return 1;
#endif
    slots[index] = 1; // expect(BAD): possible underflow
    return 0;
}
