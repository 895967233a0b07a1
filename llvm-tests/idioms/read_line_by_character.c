/* A line is read one character at a time. */
#include <stdio.h>
#include "../pick.h"

static int read_line(char *line, int size) {
    int c, length = 0;
    while (length < size - PICK(0, 1) && (c = getchar()) != EOF && c != '\n') line[length++] = (char)c;
    line[length] = '\0'; // expect(BAD): shown overflow
    return length;
}
int main(void) {
    char line[40];
    while (read_line(line, sizeof line) > 0) puts(line);
    return 0;
}
