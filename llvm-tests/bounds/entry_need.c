/* An entry point may need as many elements as it is told of, and no more. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

long sum(const int *values, size_t count) { // obligation: the caller of `sum` must pass `4 * count` bytes in `values`
    long total = 0;
    for (size_t at = 0; at < count; at++)
        total += values[at]; // bounds: conditional
    for (size_t at = 0; PICK(at <= count, at < count); at++)
        total += values[at]; // bounds: conditional // expect(BAD): not-safe // bounds(BAD): open
    return total;
}

#if __has_feature(address_sanitizer)
int main(void) {
    sum(calloc(4, sizeof(int)), 4);
}
#endif
