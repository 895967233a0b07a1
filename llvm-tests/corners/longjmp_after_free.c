/* A buffer that is freed before the jump is freed after it. */
// elsewhere: unproven
#include <setjmp.h>
#include <stdlib.h>
#include "../pick.h"

static jmp_buf recovery;
int main(void) {
    char *bytes = malloc(8);
    if (!bytes) return 1;
    if (setjmp(recovery)) return bytes[0] = 0; // expect(BAD): not-safe
    if (PICK(1, 0)) free(bytes);
    longjmp(recovery, 1);
}
