/* A destructor runs after main, and sees what main left. */
// elsewhere: unproven
#include "../pick.h"

static char bytes[8];
static int slot;
__attribute__((destructor)) static void finish(void) {
    bytes[slot] = 1; // expect(BAD): not-safe
}
int main(void) {
    slot = PICK(8, 7);
    return 0;
}
