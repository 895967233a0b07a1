/* A size is a count of bytes, not the last valid index. */
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    char *bytes = malloc(8);
    if (!bytes) return 1;
    bytes[PICK(8, 7)] = 'x'; // expect(BAD): definite overflow
    free(bytes);
    return 0;
}
