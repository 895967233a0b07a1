/* A library function walks a flexible member up to the count that counted_by names. */
// elsewhere: unproven
// no sanitizer: it has no main
#include "../pick.h"

struct queue { int length; int tickets[] __attribute__((counted_by(length))); };

int total(const struct queue *queue) {
    int sum = 0;
    for (int k = 0; k < queue->length + PICK(1, 0); k++) sum += queue->tickets[k]; // expect(BAD): shown overread
    return sum;
}
