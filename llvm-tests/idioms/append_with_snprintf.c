/* An offset that adds up snprintf's results can pass the end. */
// input: a{40}
#include <stdio.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char line[32];
    size_t used = 0;
    for (int i = 1; i < argc; i++) {
        int wanted = snprintf(line + used, sizeof line - used, "%s ", argv[i]); // expect(BAD): shown overflow
        if (wanted < 0 || PICK(0, (size_t)wanted >= sizeof line - used)) break;
        used += (size_t)wanted;
    }
    return 0;
}
