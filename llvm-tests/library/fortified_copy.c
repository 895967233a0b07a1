/* A fortified build is reported at the user's line. */
// flags: -O1 -D_FORTIFY_SOURCE=2
// no sanitizer: the fortified function aborts before the fault
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char name[16];
    if (argc < 2 || strlen(argv[1]) > sizeof name - PICK(0, 1)) return 1;
    strcpy(name, argv[1]); // expect(BAD): shown overflow
    return puts(name) < 0;
}
