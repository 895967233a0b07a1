/* A mask holds a set of small codes, and so bounds the code that passes it. */
// input: \x0e
#include <stdio.h>
#include "../pick.h"

int main(void) {
    static const char letters[5] = {'t', 'n', 'v', 'f', 'r'};
    int code = getchar() & 31;
    if ((1u << code & PICK(0x7e00, 0x3e00)) == 0) return 0;
    return letters[code - 9]; // expect(BAD): shown overread
}
