/* An array on the stack is sized by a string. */
#include <ctype.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    if (argc < 2) return 1;
    size_t length = strlen(argv[1]);
    if (length == 0 || length > 1000) return 1;
    char lower[length + PICK(0, 1)];
    for (size_t i = 0; i <= length; i++)
        lower[i] = (char)tolower((unsigned char)argv[1][i]); // expect(BAD): shown overflow
    return lower[0];
}
