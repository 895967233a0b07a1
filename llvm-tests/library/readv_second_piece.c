/* Every piece of a vector is checked, and the result is at most their sum. */
// input: a{40}
#include <sys/uio.h>
#include "../pick.h"

int main(void) {
    char head[4], body[16], marks[22];
    struct iovec pieces[] = {{head, sizeof head}, {body, PICK(17, 16)}};
    long got = readv(0, pieces, 2); // expect(BAD): shown overflow
    if (got >= 0) marks[got] = 1;
    return 0;
}
