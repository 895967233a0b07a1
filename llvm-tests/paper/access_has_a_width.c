/* The last byte of an access must be inside too. */
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    int *words = malloc(PICK(7, 8));
    if (!words) return 1;
    words[1] = 1; // expect(BAD): definite overflow
    free(words);
    return 0;
}
