/* An integer keeps its value when a part of it is read or written. */
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char bytes[8];
    union { unsigned whole; unsigned char parts[4]; } number = {.whole = (unsigned)getchar() & 7};
    number.parts[1] = PICK(1, 0);
    bytes[number.parts[0]] = 0;
    bytes[number.whole] = 0; // expect(BAD): definite overflow
    return 0;
}
