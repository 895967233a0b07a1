/* A literal never changes, so getenv is as well known as without putenv. */
// input: a{40}
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char copy[8];
    putenv("TZ=UTC");
    char *value = getenv("CASE_TEXT");
    if (value && strlen(value) < PICK(64, 8)) strcpy(copy, value); // expect(BAD): shown overflow
    return 0;
}
