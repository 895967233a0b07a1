/* A function is given a flexible array, and passes its count. */
// no sanitizer: the write stays inside the block
#include <stdlib.h>
#include "../pick.h"
struct queue { int length; int tickets[] __attribute__((counted_by(length))); };

static void set(int *tickets, int at) {
    tickets[at] = 1; // expect(BAD): not-safe
}

int main(void) {
    struct queue *queue = malloc(64);
    if (!queue) return 1;
    queue->length = 2;
    set(queue->tickets, PICK(2, 1));
    free(queue);
    return 0;
}
