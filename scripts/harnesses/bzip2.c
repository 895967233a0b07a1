#include <stddef.h>
#include "bzlib.h"

int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
    static char plain[4096];
    unsigned room = sizeof plain;
    BZ2_bzBuffToBuffDecompress(plain, &room, (char *)data, size, 0, 0);
    return 0;
}
