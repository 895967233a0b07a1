/* The linker may replace a weak variable or function. */
// unseen: parts/strong.c
#include "../pick.h"

__attribute__((weak)) int slot_count = 0;
__attribute__((weak)) int last_slot(void) { return 0; }
int main(void) {
    char bytes[8];
    bytes[slot_count & PICK(15, 7)] = 0; // expect(BAD): not-safe
    bytes[last_slot() & PICK(15, 7)] = 0; // expect(BAD): not-safe
    return 0;
}
