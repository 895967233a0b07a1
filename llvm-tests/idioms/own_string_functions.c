/* Length and copy, written by hand. */
#include <stdlib.h>
#include "../pick.h"

static size_t measure(const char *text) {
    const char *end = text;
    while (*end) end++;
    return (size_t)(end - text);
}
static void copy_string(char *target, const char *source) {
    while ((*target++ = *source++)) {} // expect(BAD): shown overflow
}
int main(int argc, char **argv) {
    if (argc < 2) return 1;
    char *copy = malloc(measure(argv[1]) + PICK(0, 1));
    if (!copy) return 1;
    copy_string(copy, argv[1]);
    free(copy);
    return 0;
}
