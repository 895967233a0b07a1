/* A format that is not known may print an address, which can then be read back. */
// no sanitizer: the format is an argument of the program
// elsewhere: unproven
#include <stdio.h>

int main(int argc, char **argv) {
    char text[32], bytes[4];
    int index, *lost;
    if (argc < 2) return 1;
    snprintf(text, sizeof text, argv[1], (void *)&index); // expect: shown
    if (sscanf(text, "%p", (void **)&lost) != 1) return 1;
    index = 0;
    *lost = 4;
    bytes[index] = 0; // expect: not-safe
    return 0;
}
