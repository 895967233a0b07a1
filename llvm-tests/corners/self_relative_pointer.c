/* A link is kept as the distance between two addresses, as integers. */
// elsewhere: unproven
#include <stdint.h>
#include "../pick.h"

struct link { intptr_t distance; };
static void point(struct link *l, void *to) { l->distance = (intptr_t)to - (intptr_t)l; }
static void *follow(struct link *l) { return (void *)((intptr_t)l + l->distance); }
int main(void) {
    char table[4] = {0};
    int at = 0;
    struct link l;
    point(&l, &at);
    *(int *)follow(&l) = PICK(4, 3);
    return table[at]; // expect(BAD): not-safe
}
