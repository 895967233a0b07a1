/* Clearing the top two bits of a byte-sized counter leaves an index below 64. */
// elsewhere: unproven
#include <stdio.h>

static struct { long hits, misses; } classes[64];
static long queues[256];

int main(void) {
    for (int c; (c = getchar()) != EOF;) queues[c]++;
    for (int id = 0; id < 256; id++) classes[id & ~0xc0].hits += queues[id];
    return classes[1].hits > 0;
}
