/* `alloc_size` makes an allocator of a function with no body. */
// elsewhere: unproven
// unseen: parts/allocator.c
#include <stdlib.h>
#include "../pick.h"

struct pair { long first, second; };
static struct pair *pair;

__attribute__((alloc_size(1))) void *obtain(size_t bytes);

void start(void) {
    pair = obtain(PICK(sizeof(long), sizeof *pair)); // obligation(BAD): whole `struct pair`
}

void reset(void) {
    if (pair) pair->second = 0; // bounds: proved // expect(BAD): not-safe // bounds(BAD): conditional
}

#if __has_feature(address_sanitizer)
int main(void) {
    start();
    reset();
}
#endif
