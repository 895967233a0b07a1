/* The width in a scanf format does not count the terminator. */
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char word[16];
    if (scanf(PICK("%16s", "%15s"), word) != 1) return 1; // expect(BAD): shown overflow
    puts(word);
    return 0;
}
