/* After longjmp, memory is as it was at the jump, not at setjmp. */
// elsewhere: unproven
#include <setjmp.h>
#include "../pick.h"

static jmp_buf recovery;
static int slot;
static void fail(void) {
    slot = PICK(8, 7);
    longjmp(recovery, 1);
}
int main(void) {
    char bytes[8];
    slot = 0;
    if (setjmp(recovery) == 0) fail();
    bytes[slot] = 0; // expect(BAD): not-safe
    return 0;
}
