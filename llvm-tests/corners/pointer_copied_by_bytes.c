/* A pointer that is copied one byte at a time is still an alias. */
// elsewhere: unproven
#include <stddef.h>
#include "../pick.h"

int main(void) {
    char bytes[8];
    int slot = 0, other = 0;
    int *source = &slot, *alias = &other;
    for (size_t i = 0; i < sizeof alias; i++) ((char *)&alias)[i] = ((char *)&source)[i];
    *alias = PICK(8, 7);
    bytes[slot] = 0; // expect(BAD): not-safe
    return 0;
}
