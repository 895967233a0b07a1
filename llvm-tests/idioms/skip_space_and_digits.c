/* The macros of ctype.h are false for the terminator, so these loops stop. */
// input: 1{15}
#include <ctype.h>
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char line[16];
    if (!fgets(line, sizeof line, stdin)) return 1;
    const char *cursor = line;
    while (isspace((unsigned char)*cursor)) cursor++;
    while (isdigit((unsigned char)*cursor)) cursor++;
    if (PICK(1, *cursor == ',')) cursor++;
    return *cursor; // expect(BAD): shown overread
}
