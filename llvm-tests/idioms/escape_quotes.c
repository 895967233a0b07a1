/* Escaping can double the length. */
// input: "{4}
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    if (argc < 2) return 1;
    size_t length = strlen(argv[1]), used = 0;
    char *escaped = malloc(2 * length + PICK(0, 1));
    if (!escaped) return 1;
    for (size_t i = 0; i < length; i++) {
        if (argv[1][i] == '"') escaped[used++] = '\\';
        escaped[used++] = argv[1][i];
    }
    escaped[used] = '\0'; // expect(BAD): shown overflow
    free(escaped);
    return 0;
}
