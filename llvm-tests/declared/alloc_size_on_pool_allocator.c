/* A pool allocator that is marked alloc_size is asked for too little. */
// no sanitizer: the write stays inside the pool
#include <stddef.h>
#include "../pick.h"

static _Alignas(16) char pool[512];
static size_t pool_used;

__attribute__((malloc, alloc_size(1), noinline)) static void *take(size_t bytes) {
    if (bytes > sizeof pool - pool_used) return NULL;
    pool_used += bytes;
    return pool + pool_used - bytes;
}

struct point { long x, y; };

int main(void) {
    struct point *point = take(PICK(sizeof point, sizeof *point));
    if (!point) return 1;
    point->y = 2; // expect(BAD): definite overflow
    return 0;
}
