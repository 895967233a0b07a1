/* Small input uses the stack, large input the heap. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    if (argc < 2) return 1;
    char local[64];
    size_t length = strlen(argv[1]);
    char *copy = length < sizeof local + PICK(1, 0) ? local : malloc(length + 1);
    if (!copy) return 1;
    memcpy(copy, argv[1], length + 1); // expect(BAD): shown overflow
    puts(copy);
    if (copy != local) free(copy);
    return 0;
}
