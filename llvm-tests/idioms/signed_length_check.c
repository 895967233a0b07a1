/* A negative length passes a signed test and becomes a huge size. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char source[64] = "", target[64];
    if (argc < 2) return 1;
    int length = atoi(argv[1]);
    if (length > (int)sizeof target || PICK(0, length < 0)) return 1;
    memcpy(target, source, (size_t)length); // expect(BAD): shown
    return 0;
}
