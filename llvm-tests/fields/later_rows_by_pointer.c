/* A copy leaves a row that is reached through a pointer to it, or whose length is a variable. */
// no sanitizer: they do not see an overflow into the next row
#include <string.h>
#include "../pick.h"

static void set(char (*row)[4]) {
    memcpy(*row, "abcdefg", PICK(6, 4)); // expect(BAD): not-safe
}

int main(int argc, char **argv) {
    int columns = argc > 4 ? 5 : 4;
    char fixed[3][4], variable[3][columns];
    set(&fixed[1]);
    strcpy((char *)&fixed[1], PICK("abcde", "a")); // expect(BAD): not-safe
    strcpy(variable[1], PICK("abcde", "a")); // expect(BAD): definite overflow
    return 0;
}
