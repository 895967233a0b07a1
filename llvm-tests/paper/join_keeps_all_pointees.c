/* After a join a pointer has the buffers of both sides. */
#include "../pick.h"

int main(int argc, char **argv) {
    char small[PICK(4, 8)], large[16];
    char *target = large;
    if (argc > 1) target = small;
    target[7] = 'x'; // expect(BAD): shown overflow
    return 0;
}
