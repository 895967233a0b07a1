/* Buffers of different sizes come from one call of malloc. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

static void *allocate(size_t size) {
    void *memory = malloc(size);
    if (!memory) abort();
    return memory;
}
int main(void) {
    char *header = allocate(8), *body = allocate(100);
    memset(body, 0, 100);
    memset(header, 0, PICK(100, 8)); // expect(BAD): definite overflow
    free(header);
    free(body);
    return 0;
}
