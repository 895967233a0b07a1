/* A field is at most as long as its line. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char line[32], value[PICK(16, 32)];
    if (!fgets(line, sizeof line, stdin)) return 1;
    char *rest = line;
    for (char *field; (field = strsep(&rest, ",")) != NULL;)
        strcpy(value, field); // expect(BAD): shown overflow
    return 0;
}
