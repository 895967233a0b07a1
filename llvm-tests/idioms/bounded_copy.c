/* A copy that truncates keeps a byte for the terminator. */
#include <stdio.h>
#include "../pick.h"

static void copy_bounded(char *target, const char *source, size_t size) {
    size_t i;
    for (i = 0; i + PICK(0, 1) < size && source[i]; i++) target[i] = source[i];
    target[i] = '\0'; // expect(BAD): shown overflow
}
int main(int argc, char **argv) {
    char name[16];
    if (argc < 2) return 1;
    copy_bounded(name, argv[1], sizeof name);
    return puts(name) < 0;
}
