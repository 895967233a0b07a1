/* A user's model stands in for the program's own allocator. */
// options: --models llvm-tests/library/pool.models
// no sanitizer: the piece is inside the pool, and only the model gives it a size
#include <string.h>
#include "../pick.h"

static char pool[1024];
static size_t pool_used;
void *pool_take(size_t size) {
    if (size > sizeof pool - pool_used) return NULL;
    pool_used += size;
    return pool + pool_used - size;
}
int main(void) {
    char *name = pool_take(PICK(5, 6));
    if (!name) return 1;
    strcpy(name, "hello"); // expect(BAD): definite overflow
    return 0;
}
