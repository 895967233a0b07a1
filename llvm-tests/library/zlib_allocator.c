/* Any call on a stream may run the allocator that it was given. */
// options: --models models/zlib.models
// no sanitizer: it would have to be linked with zlib
// elsewhere: unproven
#include <stdlib.h>
#include <zlib.h>

static int released;
static void *take(void *opaque, unsigned count, unsigned size) { return calloc(count, size); }
static void give(void *opaque, void *block) { released = 4; }

int main(void) {
    char table[4] = {0};
    z_stream stream = {.zalloc = take, .zfree = give};
    if (deflateInit(&stream, 6) != Z_OK) return 1;
    released = 0;
    deflateEnd(&stream);
    return table[released]; // expect: not-safe
}
