/* A freed buffer does not keep index 0. */
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    char *bytes = malloc(8);
    if (!bytes) return 1;
    if (PICK(1, 0)) free(bytes);
    bytes[0] = 'x'; // expect(BAD): definite use-after-free
    return 0;
}
