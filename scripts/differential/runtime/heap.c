/* A heap in poisoned memory. No block is reused, and new bytes are never null. */
#include <sanitizer/asan_interface.h>
#include <string.h>

#include "obligations.h"

enum { ARENA_BYTES = 1 << 24, LARGEST_BLOCK = 1 << 16, REDZONE = 128, MAX_BLOCKS = 1 << 14 };

static _Alignas(16) char arena[ARENA_BYTES];
static size_t used;
static struct block blocks[MAX_BLOCKS];
static int block_count;

__attribute__((constructor)) static void poison_arena(void) {
    __asan_poison_memory_region(arena, sizeof arena);
}

void oracle_reset_heap(void) {
    __asan_poison_memory_region(arena, used);
    used = block_count = 0;
}

const struct block *oracle_block_at(const void *address) {
    const char *at = address;
    if (block_count == 0 || at < arena || at >= arena + ARENA_BYTES) return NULL;
    int low = 0, high = block_count;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        if (blocks[middle].start - REDZONE / 2 <= at) low = middle;
        else high = middle;
    }
    return &blocks[low];
}

static struct block *live_block(void *start) {
    for (int i = block_count; i-- > 0;)
        if (blocks[i].start == start && blocks[i].live) return &blocks[i];
    oracle_abandon();
}

void *checked_malloc(size_t size) {
    if (size > LARGEST_BLOCK) return NULL;
    if (block_count == MAX_BLOCKS || used + size + 3 * REDZONE > ARENA_BYTES) oracle_abandon();
    char *start = arena + used + REDZONE;
    used += REDZONE + (size + 15) / 16 * 16;
    blocks[block_count++] = (struct block){start, size, 1, oracle_here()};
    oracle_allocated();
    /* Taking down the fence of a stray field pointer may have left a hole here. */
    __asan_poison_memory_region(start - REDZONE, size + 3 * REDZONE - 16);
    __asan_unpoison_memory_region(start, size);
    return memset(start, UNSET, size);
}

void *checked_calloc(size_t count, size_t size) {
    size_t bytes;
    void *start = __builtin_mul_overflow(count, size, &bytes) ? NULL : checked_malloc(bytes);
    return start ? memset(start, 0, bytes) : NULL;
}

void checked_free(void *start) {
    if (!start) return;
    struct block *block = live_block(start);
    block->live = 0;
    __asan_poison_memory_region(start, block->size);
}

void *oracle_copy(const void *local, size_t size) {
    void *copy = checked_malloc(size);
    if (!copy) oracle_abandon();
    return memcpy(copy, local, size);
}

void oracle_end_scope(void **copy) { checked_free(*copy); }

void *checked_realloc(void *old, size_t size) {
    if (!old) return checked_malloc(size);
    if (size == 0) oracle_abandon();
    size_t old_size = live_block(old)->size;
    void *start = checked_malloc(size);
    if (!start) return NULL;
    memcpy(start, old, old_size < size ? old_size : size);
    oracle_copied(old, old_size);
    checked_free(old);
    return start;
}

void *checked_reallocarray(void *old, size_t count, size_t size) {
    size_t bytes;
    return __builtin_mul_overflow(count, size, &bytes) ? NULL : checked_realloc(old, bytes);
}
