/* Inline assembly may write through a pointer that it is given. */
// flags: --target=x86_64-linux-gnu
// elsewhere: unproven
#include "../pick.h"

int main(void) {
    char bytes[8];
    unsigned slot = 0;
    __asm__ volatile("movl $8, (%0)" : : "r"(&slot) : "memory");
    bytes[slot & PICK(15, 7)] = 0; // expect(BAD): not-safe
    return 0;
}
