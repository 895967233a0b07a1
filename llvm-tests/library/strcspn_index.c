/* strcspn can return the length of the string. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char line[16];
    if (!fgets(line, sizeof line, stdin)) return 1;
    line[strcspn(line, "\n") + PICK(1, 0)] = '\0'; // expect(BAD): shown overflow
    return 0;
}
