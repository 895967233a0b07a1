/* An array in a block of registers at a fixed address is indexed by a channel. */
// no sanitizer: it needs a device
#include "../pick.h"

struct timer { volatile unsigned control, compare[4], status; };
#define TIMER ((struct timer *)0x40010000u)

int main(void) {
    TIMER->control = 1;
    for (unsigned channel = 0; channel < PICK(5, 4); channel++)
        TIMER->compare[channel] = 100; // expect(BAD): shown overflow
    return 0;
}
