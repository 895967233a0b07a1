/* The upper half of a mapping is released, and the lower half is still used. */
#include <stddef.h>
#include <sys/mman.h>
#include "../pick.h"

enum { HALF = 1 << 14 };

int main(void) {
    char *arena = mmap(NULL, 2 * HALF, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (arena == MAP_FAILED) return 1;
    if (munmap(arena + HALF, HALF)) return 1;
    arena[PICK(HALF, HALF - 1)] = 1; // expect(BAD): definite overflow
    return 0;
}
