/* The limit of strncat counts neither the old text nor the terminator. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char path[32] = "/var/";
    if (argc < 2) return 1;
    strncat(path, argv[1], sizeof path - strlen(path) - PICK(0, 1)); // expect(BAD): shown overflow
    puts(path);
    return 0;
}
