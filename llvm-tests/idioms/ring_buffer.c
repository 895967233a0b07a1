/* The head of a ring wraps by comparison. */
#include <stdio.h>
#include "../pick.h"

struct ring { unsigned char slots[16]; unsigned head, count; };
static void ring_put(struct ring *ring, unsigned char byte) {
    ring->slots[ring->head] = byte; // expect(BAD): shown overflow
    ring->head++;
    if (PICK(ring->head > sizeof ring->slots, ring->head == sizeof ring->slots)) ring->head = 0;
    if (ring->count < sizeof ring->slots) ring->count++;
}
int main(void) {
    struct ring ring = {0};
    for (int c; (c = getchar()) != EOF;) ring_put(&ring, (unsigned char)c);
    return (int)ring.count;
}
