/* An uninitialised variable may hold anything, not only what another path stores. */
// no sanitizer: what the stack holds is up to the compiler
#include "../pick.h"

int main(int argc, char **argv) {
    char bytes[8];
    int slot;
    if (PICK(argc > 1, 1)) slot = 3;
    bytes[slot] = 0; // expect(BAD): not-safe
    return 0;
}
