/* A write through a disguised pointer changes the variable. */
// elsewhere: unproven
#include <stdint.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char bytes[8];
    int slot = 0;
    uintptr_t disguised = (uintptr_t)&slot ^ (uintptr_t)argc;
    *(int *)(disguised ^ (uintptr_t)argc) = PICK(8, 7);
    bytes[slot] = 0; // expect(BAD): not-safe
    return 0;
}
