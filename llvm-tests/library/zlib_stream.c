/* inflate fills as much as avail_out allows, and says how much is left. */
// options: --models models/zlib.models
// no sanitizer: the fault is inside zlib, which is not instrumented
#include <string.h>
#include <unistd.h>
#include <zlib.h>
#include "../pick.h"

int main(void) {
    unsigned char packed[64], plain[256], kept[256];
    z_stream stream = {0};
    long got = read(0, packed, sizeof packed);
    if (got <= 0 || inflateInit(&stream) != Z_OK) return 1;
    stream.next_in = packed;
    stream.avail_in = got;
    stream.next_out = plain;
    stream.avail_out = PICK(257, 256);
    inflate(&stream, Z_NO_FLUSH); // expect(BAD): shown overflow
#ifndef BAD
    memcpy(kept, plain, sizeof plain - stream.avail_out);
    memcpy(kept, plain, stream.total_out);
#endif
    return inflateEnd(&stream);
}
