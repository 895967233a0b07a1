/* A run must fit in what is left of the output. */
// input: 0a0b
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char out[64];
    size_t used = 0;
    for (int count, byte; (count = getchar()) != EOF && (byte = getchar()) != EOF;) {
        if ((size_t)count > sizeof out - PICK(0, used)) return 1;
        while (count-- > 0) out[used++] = (char)byte; // expect(BAD): shown overflow
    }
    return 0;
}
