/* uncompress and gzread may fill all their room, which leaves none for a terminator. */
// options: --models models/zlib.models
// no sanitizer: the fault is inside zlib, which is not instrumented
#include <zlib.h>
#include "../pick.h"

int main(void) {
    unsigned char packed[64], plain[256];
    uLongf size = sizeof plain - PICK(0, 1);
    int got = gzread(gzopen("data.gz", "r"), packed, sizeof packed);
    if (got < 0 || crc32(0, packed, got) == 0 || uncompress(plain, &size, packed, got) != Z_OK) return 1;
    plain[size] = 0; // expect(BAD): shown overflow
    return 0;
}
