/* A hook is an allocator, since the library stores one there itself. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct pair { long first, second; };
static void *(*allocate)(size_t) = malloc;
static struct pair *pair;

void set_allocator(void *(*function)(size_t)) { allocate = function; }

void start(void) {
    pair = allocate(PICK(sizeof(long), sizeof *pair)); // obligation(BAD): whole `struct pair`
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
