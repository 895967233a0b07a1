/* A length that a device register holds is used to fill a local. */
// no sanitizer: it needs a device
#include "../pick.h"

#define FIFO_LEVEL (*(volatile unsigned *)0x40004404u)
#define FIFO_DATA (*(volatile unsigned *)0x40004408u)

int main(void) {
    unsigned char frame[32];
    unsigned level = FIFO_LEVEL & PICK(0x3f, 0x1f);
    for (unsigned k = 0; k < level; k++)
        frame[k] = FIFO_DATA; // expect(BAD): shown overflow
    return level && frame[0];
}
