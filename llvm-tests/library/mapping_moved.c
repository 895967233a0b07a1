/* mremap gives a mapping of the new length, and the old address is gone. A hole leaves nothing proved. */
// no sanitizer: it does not watch mappings
#define _GNU_SOURCE
#include <stddef.h>
#include <sys/mman.h>
#include "../pick.h"

int main(void) {
    char *old = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (old == MAP_FAILED) return 1;
    char *grown = mremap(old, 4096, 3 * 4096, MREMAP_MAYMOVE);
    if (grown == MAP_FAILED) return 1;
    PICK(old, grown)[0] = 1; // expect(BAD): shown use-after-free
    grown[3 * 4096 - 1] = 1;
#ifdef HOLE
    munmap(grown + 4096, 4096);
    grown[4096] = 1; // expect(HOLE): not-safe
#endif
    return 0;
}
