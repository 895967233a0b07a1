/* An anonymous mapping has the length that was asked for, and starts as zeros. */
// no sanitizer: it does not watch mappings
#include <stddef.h>
#include <sys/mman.h>
#include "../pick.h"

int main(void) {
    char table[1] = {0};
    int *counts = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (counts == MAP_FAILED) return 1;
    madvise(counts, 4096, MADV_SEQUENTIAL);
    table[counts[7]] = 1;
    counts[PICK(1024, 1023)] = 1; // expect(BAD): definite overflow
    munmap(counts, 4096);
#ifdef LATE
    return counts[0]; // expect(LATE): shown use-after-free
#endif
}
