/* `data` has `capacity` elements, also after it has grown. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct vector { int *data; size_t length, capacity; };

struct vector *vector_new(void) { return calloc(1, sizeof(struct vector)); }

void vector_push(struct vector *vector, int value) {
    if (vector->length >= vector->capacity) {
        if (vector->length > 1000) return;
        size_t capacity = vector->length + 4;
        int *data = realloc(vector->data, capacity * PICK(1, sizeof *data));
        if (!data) return;
        vector->data = data;
        vector->capacity = capacity;
    }
    vector->data[vector->length++] = value; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct vector *vector = vector_new();
    vector_push(vector, 1);
    vector_push(vector, 2);
}
#endif
