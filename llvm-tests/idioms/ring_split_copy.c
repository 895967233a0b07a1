/* A write to a ring is two copies, before and after the wrap. */
#include <string.h>
#include <unistd.h>
#include "../pick.h"

enum { CAPACITY = 32 };
static char ring[CAPACITY];
static size_t tail;
static void ring_write(const char *data, size_t count) {
    size_t first = CAPACITY - PICK(0, tail);
    if (first > count) first = count;
    memcpy(ring + tail, data, first); // expect(BAD): shown overflow
    memcpy(ring, data + first, count - first);
    tail = (tail + count) % CAPACITY;
}
int main(void) {
    char chunk[12];
    ssize_t got;
    while ((got = read(0, chunk, sizeof chunk)) > 0) ring_write(chunk, (size_t)got);
    return 0;
}
