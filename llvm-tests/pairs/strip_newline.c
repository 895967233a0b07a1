/* A line that starts with a null byte has length 0. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char line[32];
    if (!fgets(line, sizeof line, stdin)) return 1;
    size_t length = strlen(line);
    if (PICK(1, length > 0))
        line[length - 1] = '\0'; // expect(BAD): possible underflow
    puts(line);
    return 0;
}
