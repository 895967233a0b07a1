/* A local that changes after setjmp may have either value after the jump. */
// elsewhere: unproven
#include <setjmp.h>
#include "../pick.h"

static jmp_buf recovery;
int main(void) {
    char bytes[8];
    int slot = 0;
    if (setjmp(recovery)) {
        bytes[slot] = 0; // expect(BAD): not-safe
        return 0;
    }
    slot = PICK(8, 7);
    longjmp(recovery, 1);
}
