/* Pointer, length and capacity live in a struct, and realloc grows it. */
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

struct bytes { char *data; size_t length, capacity; };
static void push(struct bytes *b, char byte) {
    if (b->length >= b->capacity + PICK(1, 0)) {
        if (b->capacity > 1000000) exit(1);
        b->capacity *= 2;
        b->data = realloc(b->data, b->capacity);
        if (!b->data) exit(1);
    }
    b->data[b->length++] = byte; // expect(BAD): shown overflow
}
int main(void) {
    struct bytes b = {malloc(4), 0, 4};
    if (!b.data) return 1;
    for (int c; (c = getchar()) != EOF;) push(&b, (char)c);
    free(b.data);
    return 0;
}
