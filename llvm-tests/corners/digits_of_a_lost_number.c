/* The type of an unknown number says how many digits it can have. */
#include "../pick.h"

static volatile unsigned number = -1;

int main(void) {
    char digits[PICK(4, 5)];
    unsigned rest = number, count = 0;
    do {
        digits[count++] = rest & 127; // expect(BAD): shown overflow
        rest >>= 7;
    } while (rest != 0);
    return digits[0];
}
