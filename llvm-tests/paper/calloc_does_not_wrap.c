/* calloc fails where its product overflows, while a product for malloc wraps. */
// input: 2305843009213693953
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    size_t count;
    if (scanf("%zu", &count) != 1 || count < 2) return 1;
    long *values = PICK(malloc(count * sizeof *values), calloc(count, sizeof *values));
    if (!values) return 1;
    values[1] = 1; // expect(BAD): shown overflow
    free(values);
    return 0;
}
