/* A builder grows to what an append needs, terminator included. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

struct builder { char *text; size_t length, capacity; };
static void append(struct builder *builder, const char *piece) {
    size_t length = strlen(piece), needed = builder->length + length + PICK(0, 1);
    if (needed > 1000000) exit(1);
    if (needed > builder->capacity) {
        char *text = realloc(builder->text, needed);
        if (!text) exit(1);
        builder->text = text;
        builder->capacity = needed;
    }
    memcpy(builder->text + builder->length, piece, length + 1); // expect(BAD): shown overflow
    builder->length += length;
}
int main(int argc, char **argv) {
    struct builder builder = {malloc(8), 0, 8};
    if (!builder.text) return 1;
    for (int i = 1; i < argc; i++) append(&builder, argv[i]);
    free(builder.text);
    return 0;
}
