/* A hook with no default is an allocator where a file of models says so. */
// elsewhere: unproven
// options: --models llvm-tests/bounds/parts/accepted.models
#include <stdlib.h>
#include "../pick.h"

struct pair { long first, second; };
static void *(*allocate)(size_t);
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
    set_allocator(malloc);
    start();
    reset();
}
#endif
