/* A table of names lacks the last value of its enum. */
// input: 3
#include <stdlib.h>

enum level { DEBUG, INFO, WARNING, FATAL, LEVELS };
static const char *const names[] = {
    "debug", "info", "warning",
#ifndef BAD
    "fatal",
#endif
};
int main(int argc, char **argv) {
    int level = argc > 1 ? atoi(argv[1]) : INFO;
    if (level < DEBUG || level >= LEVELS) return 1;
    const char *name = names[level]; // expect(BAD): shown overread
    return name == NULL;
}
