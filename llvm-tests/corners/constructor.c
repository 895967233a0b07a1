/* A constructor runs before main, and changes what main starts from. */
// elsewhere: unproven
#include "../pick.h"

static char bytes[8];
static int slot;
__attribute__((constructor)) static void prepare(void) {
    slot = PICK(8, 7);
    bytes[PICK(9, 0)] = 1; // expect(BAD): not-safe
}
int main(void) {
    return bytes[slot]; // expect(BAD): not-safe
}
