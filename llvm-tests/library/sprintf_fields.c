/* Widths and ranges give the length of the output. */
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    char clock[PICK(5, 6)];
    unsigned minutes = (unsigned)rand();
    sprintf(clock, "%02u:%02u", minutes / 60 % 24, minutes % 60); // expect(BAD): definite overflow
    return 0;
}
