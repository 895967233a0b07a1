/* The test of an index is in another function. */
#include <stdlib.h>
#include "../pick.h"

enum { CHANNELS = 16 };
static int levels[CHANNELS];
static _Bool is_channel(long channel) { return channel >= 0 && channel < CHANNELS + PICK(1, 0); }
int main(int argc, char **argv) {
    if (argc < 2) return 1;
    long channel = strtol(argv[1], NULL, 10);
    if (!is_channel(channel)) return 1;
    levels[channel] = 1; // expect(BAD): shown overflow
    return 0;
}
