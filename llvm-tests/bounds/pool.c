/* A function that hands out used blocks again is taken at its word, under one obligation. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct pair { long first, second; };
static void *spare;
static size_t spare_bytes;
static struct pair *pair;

static void *take(size_t bytes) { // obligation: `take` must return null, or a block of its own with `bytes` bytes
    void *block = spare;
    if (!block || spare_bytes < PICK(1, bytes)) return malloc(bytes);
    spare = NULL;
    return block;
}

void reserve(size_t bytes) {
    spare = malloc(bytes);
    spare_bytes = bytes;
}

void start(void) { pair = take(sizeof *pair); }

void reset(void) {
    if (pair) pair->second = 0; // bounds: conditional // expect(BAD): not-safe
}

#if __has_feature(address_sanitizer)
int main(void) {
    reserve(8);
    start();
    reset();
}
#endif
