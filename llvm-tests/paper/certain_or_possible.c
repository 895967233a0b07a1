/* Positions that cannot be null tell a certain overflow from a possible one. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char known[8], input[8], copy[PICK(4, 8)];
    memset(known, 'x', 7);
    known[7] = '\0';
    if (!fgets(input, sizeof input, stdin)) return 1;
    strcpy(copy, input); // expect(BAD): possible overflow
    strcpy(copy, known); // expect(BAD): definite overflow
    return 0;
}
