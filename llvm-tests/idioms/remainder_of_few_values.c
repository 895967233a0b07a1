/* A few inputs do not reach every remainder, nor every value of a type that they wrap into. */
// input: \x0c
// input: \x03
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char slots[PICK(96, 97)], small[PICK(241, 242)];
    int key = getchar() & 15;
    slots[key * 8 % 104] = 1; // expect(BAD): shown overflow
    small[(unsigned char)(key * 80 + 1)] = 1; // expect(BAD): shown overflow
    return 0;
}
