/* A byte pointer beside a length has that many bytes, so the last pair of an odd length lacks one. */
// elsewhere: unproven
// unseen: parts/call_sum_pairs.c
#include <stddef.h>
#include "../pick.h"

unsigned sum_pairs(const unsigned char *bytes, size_t length) {
    unsigned sum = 0;
    for (size_t at = 0; at + PICK(0, 1) < length; at += 2)
        sum += bytes[at] << 8 | bytes[at + 1]; // expect(BAD): shown overread
    return sum;
}
