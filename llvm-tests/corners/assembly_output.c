/* The output of inline assembly is unknown. */
#include "../pick.h"

int main(void) {
    char bytes[8];
    unsigned slot = 0;
    __asm__("" : "=r"(slot) : "0"(8));
    bytes[slot & PICK(15, 7)] = 0; // expect(BAD): not-safe
    return 0;
}
