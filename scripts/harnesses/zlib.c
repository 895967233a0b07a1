#include <stddef.h>
#include "zlib.h"

int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
    static unsigned char plain[4096];
    uLongf room = sizeof plain;
    uncompress(plain, &room, data, size);
    return 0;
}
