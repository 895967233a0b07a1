/* An allocator without a body is marked alloc_size, and is asked for too little. */
// no sanitizer: the allocator has no body
#include "../pick.h"

__attribute__((malloc, alloc_size(1))) void *port_allocate(unsigned long bytes);
struct point { long x, y; };

int main(void) {
    struct point *point = port_allocate(PICK(sizeof point, sizeof *point));
    if (!point) return 1;
    point->y = 2; // expect(BAD): definite overflow
    return 0;
}
