/* The size of the buffer is the product of the arguments. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char *bytes = calloc(3, 4);
    if (!bytes) return 1;
    bytes[PICK(12, 11)] = 'x'; // expect(BAD): definite overflow
    size_t length = strlen(bytes);
    free(bytes);
    return (int)length;
}
