/* A pointer that was an integer still points into its buffer. */
// elsewhere: unproven
#include <stdint.h>
#include "../pick.h"

int main(void) {
    char bytes[8];
    uintptr_t address = (uintptr_t)bytes + PICK(8, 7);
    *(char *)address = 0; // expect(BAD): not-safe
    return 0;
}
