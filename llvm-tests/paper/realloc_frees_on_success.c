/* The old buffer is gone after a success, and lives after a failure. */
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    char *old = malloc(4);
    if (!old) return 1;
    char *grown = realloc(old, 64);
    if (!grown) {
        old[3] = 'x';
        return 1;
    }
    PICK(old, grown)[3] = 'x'; // expect(BAD): definite use-after-free
    return 0;
}
