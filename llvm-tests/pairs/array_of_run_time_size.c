/* The index is related to a size that comes from input. */
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    int count;
    if (scanf("%d", &count) != 1 || count <= 0 || count > 100000) return 1;
    long *values = malloc(count * sizeof *values);
    if (!values) return 1;
    for (int i = 0; i < count + PICK(1, 0); i++)
        values[i] = i; // expect(BAD): shown overflow
    free(values);
    return 0;
}
