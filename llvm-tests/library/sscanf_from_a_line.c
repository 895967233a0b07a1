/* A field of sscanf is no longer than its source. */
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char line[32], word[PICK(16, 32)];
    if (!fgets(line, sizeof line, stdin)) return 1;
    return sscanf(line, "%s", word) != 1; // expect(BAD): shown overflow
}
