/* The size wraps around in 32 bits. */
// input: 1073741825
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    unsigned count;
    if (scanf("%u", &count) != 1 || count == 0 || PICK(0, count > 4096)) return 1;
    unsigned bytes = count * 4;
    int *values = malloc(bytes);
    if (!values) return 1;
    values[count - 1] = 0; // expect(BAD): shown overflow
    free(values);
    return 0;
}
