/* The part before the last slash is copied by its length. */
// input: a{32}/b
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char directory[32];
    if (argc < 2) return 1;
    const char *slash = strrchr(argv[1], '/');
    if (!slash) return 1;
    size_t length = (size_t)(slash - argv[1]);
    if (length > sizeof directory - PICK(0, 1)) return 1;
    memcpy(directory, argv[1], length);
    directory[length] = '\0'; // expect(BAD): shown overflow
    return puts(directory) < 0;
}
