/* A field of fixed width need not be terminated. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char field[8];
    if (fread(field, 1, sizeof field, stdin) != sizeof field) return 1;
    if (strncmp(field, "id", 100) == 0) return 1;
    return (int)PICK(strlen(field), strnlen(field, sizeof field)); // expect(BAD): shown unterminated-string
}
