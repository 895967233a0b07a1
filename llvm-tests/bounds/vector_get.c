/* An index below `length` is inside `data`, since no store lets `length` pass `capacity`. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct vector { int *data; size_t length, capacity; };

struct vector *vector_new(unsigned short capacity) {
    int *data = calloc(capacity, sizeof *data);
    if (!data) return NULL;
    struct vector *vector = calloc(1, sizeof *vector);
    if (!vector) return NULL;
    vector->data = data;
    vector->capacity = capacity;
    return vector;
}

void vector_extend(struct vector *vector) {
    if (vector->length < vector->capacity + PICK(1, 0)) vector->length++;
}

int vector_get(const struct vector *vector, size_t index) {
    if (index >= vector->length) return 0;
    return vector->data[index]; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct vector *vector = vector_new(1);
    vector_extend(vector);
    vector_extend(vector);
    vector_get(vector, 1);
}
#endif
