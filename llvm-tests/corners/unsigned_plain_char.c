/* Where plain char is unsigned, no character is negative. */
// flags: -funsigned-char
// input: \x80
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char seen[PICK(128, 256)];
    char c = (char)getchar();
    if (c >= 0) seen[(int)c] = 1; // expect(BAD): not-safe
    return 0;
}
