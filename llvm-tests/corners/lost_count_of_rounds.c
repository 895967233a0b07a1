/* A loop up to an unknown count may seem to run never, or too often. Neither is a reason for an alarm. */
// elsewhere: unproven
#include "../pick.h"

static volatile int count = 3;

int main(void) {
    int slots[8] = {0}, used = 0, wanted = count;
    for (int i = 0; i < wanted; i++) used++;
    int last = slots[used - 1];
    for (int i = 0; i < wanted; i++) slots[i] = last;
    /* The first round needs no guess. */
    for (int i = 0; i < wanted; i++) {
#ifdef BAD
        slots[i - 1] = 0; // expect(BAD): shown underflow
#endif
    }
    /* Nor does a limit of the program's own, though a lost test may end the loop before it. */
    for (int i = 0; i < PICK(9, 8); i++) {
        if (count == 0) break;
        slots[i] = 1; // expect(BAD): shown overflow
    }
    return 0;
}
