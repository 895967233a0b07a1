/* An allocator keeps a link in a small block that it has got back, and grows another in place. */
// elsewhere: unproven
#include <stddef.h>
static _Alignas(16) char arena[256];
static size_t top;
static void *spare;

__attribute__((alloc_size(1))) static void *take(size_t bytes) {
    top += 16;
    return arena + top - 16;
}

static void give(void *block) {
    if ((char *)block < arena) return;
    *(void **)block = spare;
    spare = block;
}

static void *grow(void *block) {
    top += 16;
    return block;
}

int main(void) {
    give(take(4));
    char *text = grow(take(4));
    text[10] = 0;
    return 0;
}
