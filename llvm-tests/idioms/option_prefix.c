/* A matched prefix shows that the string is at least that long. */
// input: --name=
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    if (argc < 2) return 1;
    char *option = strdup(argv[1]);
    if (!option) return 1;
    if (strncmp(option, "--name=", 7) != 0) return 1;
    return option[PICK(8, 7)]; // expect(BAD): shown overread
}
