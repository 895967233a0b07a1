/* An assertion ends the executions that break it. */
// input: 8
#include <assert.h>
#include <stdlib.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char flags[8] = "";
    unsigned index = argc > 1 ? (unsigned)atoi(argv[1]) : 0;
    assert(index < sizeof flags + PICK(1, 0));
    flags[index] = 1; // expect(BAD): shown overflow
    return flags[0];
}
