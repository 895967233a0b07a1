/* An index passes the count that counted_by names, in a block with room to spare. */
#include <stdlib.h>
#include "../pick.h"

struct queue { int length; int tickets[] __attribute__((counted_by(length))); };

int main(void) {
    struct queue *queue = malloc(sizeof *queue + 8 * sizeof(int));
    if (!queue) return 1;
    queue->length = 3;
    queue->tickets[PICK(3, 2)] = 1; // expect(BAD): definite overflow
    free(queue);
    return 0;
}
