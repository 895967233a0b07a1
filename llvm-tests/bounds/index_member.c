/* One member indexes another, and each store keeps it in range. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct ring { int slots[8]; unsigned head; };

struct ring *ring_new(void) { return calloc(1, sizeof(struct ring)); }

void ring_turn(struct ring *ring) { ring->head = (ring->head + 1) % PICK(9, 8); }

int ring_peek(const struct ring *ring) {
    return ring->slots[ring->head]; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct ring *ring = ring_new();
    for (int turn = 0; turn < 8; turn++) ring_turn(ring);
    ring_peek(ring);
}
#endif
