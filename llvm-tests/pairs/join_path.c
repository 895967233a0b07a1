/* The size of the buffer is the sum of two lengths. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    if (argc < 3) return 1;
    char *path = malloc(strlen(argv[1]) + strlen(argv[2]) + PICK(1, 2));
    if (!path) return 1;
    strcpy(path, argv[1]);
    strcat(path, "/");     // expect(BAD): shown overflow
    strcat(path, argv[2]); // expect(BAD): shown overflow
    free(path);
    return 0;
}
