/* realloc takes bytes, and the capacity counts elements. */
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    int *items = NULL;
    size_t count = 0, capacity = 0;
    for (int c; count < 100000 && (c = getchar()) != EOF;) {
        if (count == capacity) {
            capacity = capacity ? 2 * capacity : 8;
            items = realloc(items, capacity * PICK(1, sizeof *items));
            if (!items) return 1;
        }
        items[count++] = c; // expect(BAD): shown overflow
    }
    free(items);
    return 0;
}
