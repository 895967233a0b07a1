/* The pointer has two possible buffers. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char large[32], small[PICK(4, 12)];
    char *target = argc > 1 ? small : large;
    strcpy(target, "eleven char"); // expect(BAD): shown overflow
    puts(target);
    return 0;
}
