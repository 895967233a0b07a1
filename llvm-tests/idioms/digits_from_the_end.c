/* A number is written backwards from the end of its buffer. */
// input: 4294967295
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char text[PICK(10, 11)];
    unsigned number;
    if (scanf("%u", &number) != 1) return 1;
    char *cursor = text + sizeof text;
    *--cursor = '\0';
    do {
        *--cursor = (char)('0' + number % 10); // expect(BAD): shown underflow
        number /= 10;
    } while (number);
    return 0;
}
