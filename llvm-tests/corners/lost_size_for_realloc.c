/* `realloc` frees a block and fails only for a size of 0. Input can be 0, but an unknown size is no reason for an alarm. */
// elsewhere: unproven
// input: @
#include <stdio.h>
#include <stdlib.h>

static volatile size_t wanted = 32;

int main(void) {
    char *block = calloc(8, 1), *larger;
    if (!block) return 1;
#ifdef BAD
    if (!(larger = realloc(block, getchar() & 63))) return block[0]; // expect(BAD): shown use-after-free
#else
    if (!(larger = realloc(block, wanted))) return block[0];
#endif
    free(larger);
    return 0;
}
