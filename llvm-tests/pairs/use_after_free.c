/* A freed buffer has no bytes. */
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    char *text = calloc(4, 2);
    if (!text) return 1;
    char *alias = text + 1;
    if (PICK(1, 0)) free(text);
    alias[0] = 'x'; // expect(BAD): definite use-after-free
    return 0;
}
