/* A goto to before a variable-length array ends it, and a pointer to it is then read; no sanitizer. */
// no sanitizer: they do not see it
#include "../pick.h"

int main(int argc, char **argv) {
    char outer[4] = {0}, *p = 0;
again:
    if (p)
        return p[0]; // expect(BAD): definite use-after-free
    char line[argc + 3];
    line[0] = 0;
    p = PICK(line, outer);
    goto again;
}
