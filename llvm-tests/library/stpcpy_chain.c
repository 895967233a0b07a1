/* stpcpy returns the end of what it copied. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    if (argc < 2) return 1;
    char *name = malloc(strlen(argv[1]) + PICK(4, 5));
    if (!name) return 1;
    char *end = stpcpy(name, argv[1]);
    strcpy(end, ".bak"); // expect(BAD): definite overflow
    free(name);
    return 0;
}
