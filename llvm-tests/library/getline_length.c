/* getline returns a length that its own buffer holds, but no other need. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char *line = NULL, last[32];
    size_t capacity = 0;
    ssize_t length;
    while ((length = getline(&line, &capacity, stdin)) > 0) {
        if (line[length - 1] == '\n') line[--length] = '\0';
        if (length >= (ssize_t)sizeof last + PICK(1, 0)) continue;
        memcpy(last, line, (size_t)length + 1); // expect(BAD): shown overflow
    }
    free(line);
    return 0;
}
