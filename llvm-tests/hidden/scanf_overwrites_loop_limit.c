/* scanf replaces the harmless default of a loop limit. */
// input: 13
#include <stdio.h>
#include "../pick.h"

static unsigned squares[12];

int main(void) {
    unsigned long wanted = 4;
    scanf("%lu", &wanted);
    if (PICK(0, wanted > 12)) wanted = 12;
    for (unsigned long k = 0; k < wanted; k++)
        squares[k] = k * k; // expect(BAD): shown
    return 0;
}
