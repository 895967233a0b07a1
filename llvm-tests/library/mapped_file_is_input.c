/* A byte of a mapped file indexes a table. */
// no sanitizer: an empty input cannot be mapped and read
#include <stddef.h>
#include <sys/mman.h>
#include "../pick.h"

int main(void) {
    static char seen[PICK(128, 256)];
    unsigned char *text = mmap(NULL, 1, PROT_READ, MAP_PRIVATE, 0, 0);
    if (text == MAP_FAILED) return 1;
    seen[text[0]] = 1; // expect(BAD): shown overflow
    return 0;
}
