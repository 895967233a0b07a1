/* A set of 100 bits needs its bytes rounded up. */
// input: 99
#include <stdio.h>
#include "../pick.h"

enum { BITS = 100 };
static unsigned char seen[PICK(BITS / 8, (BITS + 7) / 8)];
int main(void) {
    unsigned bit;
    while (scanf("%u", &bit) == 1)
        if (bit < BITS) seen[bit >> 3] |= (unsigned char)(1 << (bit & 7)); // expect(BAD): shown
    return 0;
}
