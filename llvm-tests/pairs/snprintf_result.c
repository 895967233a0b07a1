/* snprintf returns the length that it wanted, not what it wrote. */
// input: a{28}
#include <stdio.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char line[32];
    if (argc < 2) return 1;
    int used = snprintf(line, sizeof line, "name=%s", argv[1]);
    if (used < 0 || PICK(0, used >= (int)sizeof line)) return 1;
    line[used] = '\n'; // expect(BAD): shown overflow
    return 0;
}
