/* A backslash at the end of the text must not skip the terminator. */
// input: a{14}\x5c
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char line[16];
    int characters = 0;
    if (!fgets(line, sizeof line, stdin)) return 1;
    for (const char *cursor = line; *cursor; cursor++) { // expect(BAD): shown
        if (*cursor == '\\' && PICK(1, cursor[1] != '\0')) cursor++; // expect(BAD): shown
        characters++;
    }
    return characters;
}
