/* A short read is continued with what room is left. */
// input: a{100}
#include <unistd.h>
#include "../pick.h"

int main(void) {
    char data[64];
    size_t used = 0;
    while (used < sizeof data) {
        size_t wanted = sizeof data - used;
        if (PICK(1, wanted > 24)) wanted = 24;
        ssize_t got = read(0, data + used, wanted); // expect(BAD): shown overflow
        if (got <= 0) break;
        used += (size_t)got;
    }
    return (int)used;
}
