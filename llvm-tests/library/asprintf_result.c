/* asprintf allocates exactly the string that it prints. */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char *text;
    int length = asprintf(&text, "%d items", argc);
    if (length < 0) return 1;
    text[length + PICK(1, 0)] = '\0'; // expect(BAD): definite overflow
    free(text);
    return 0;
}
