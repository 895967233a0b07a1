/* snprintf measures the text without a buffer, and sprintf then writes it. */
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

int main(int argc, char **argv) {
    if (argc < 2) return 1;
    int length = snprintf(NULL, 0, "%s:%d", argv[1], argc);
    if (length < 0) return 1;
    char *label = malloc(length + PICK(0, 1));
    if (!label) return 1;
    sprintf(label, "%s:%d", argv[1], argc); // expect(BAD): shown overflow
    free(label);
    return 0;
}
