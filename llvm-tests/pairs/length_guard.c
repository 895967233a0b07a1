/* A test of strlen bounds the string itself. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char home[64];
    const char *value = getenv("CASE_TEXT");
    if (!value || strlen(value) > sizeof home - PICK(0, 1)) return 1;
    strcpy(home, value); // expect(BAD): shown overflow
    puts(home);
    return 0;
}
