/* The size of the buffer is a string length that is not a constant. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

static char *duplicate(const char *text) {
    char *copy = malloc(strlen(text) + PICK(0, 1));
    if (copy) strcpy(copy, text); // expect(BAD): definite overflow
    return copy;
}
int main(int argc, char **argv) {
    if (argc > 1) free(duplicate(argv[1]));
    return 0;
}
