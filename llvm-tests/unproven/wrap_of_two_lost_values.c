/* The sum of two unknown values is small also where it wraps, which is no reason to think that it does. */
// elsewhere: unproven
#include <stddef.h>
#include <string.h>

static volatile unsigned held = 4;
static volatile size_t coming = 4;

static void fill(char *at, size_t count) { memset(at, 0, count); }

int main(void) {
    char block[16];
    unsigned at = held;
    size_t count = coming;
    if (count > 100 && at + count < 16) fill(block + at, count);
    return 0;
}
