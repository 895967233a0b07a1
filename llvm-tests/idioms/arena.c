/* An arena hands out pieces of one block. */
#include <string.h>
#include "../pick.h"

struct arena { char *base; size_t used, size; };
static char *arena_take(struct arena *arena, size_t size) {
    if (size > arena->size - PICK(0, arena->used)) return NULL;
    char *piece = arena->base + arena->used;
    arena->used += size;
    return piece;
}
int main(int argc, char **argv) {
    char block[100];
    struct arena arena = {block, 0, sizeof block};
    for (int i = 1; i < argc; i++) {
        size_t size = strlen(argv[i]) + 1;
        char *copy = arena_take(&arena, size);
        if (!copy) return 1;
        memcpy(copy, argv[i], size); // expect(BAD): shown overflow
    }
    return 0;
}
