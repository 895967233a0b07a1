/* The array that a block of registers starts with is indexed by the number of an interrupt. */
// no sanitizer: it needs a device
#include "../pick.h"
typedef struct {
    volatile unsigned enable[8];
    volatile unsigned disable[8];
} controller;
#define CONTROLLER ((controller *)0xE000E100)

int main(void) {
    CONTROLLER->enable[PICK(256, 255) >> 5] = 1; // expect(BAD): definite overflow
    return 0;
}
