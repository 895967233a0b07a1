/* The size of a pointer is taken for the size of its struct. */
#include <stdlib.h>
#include "../pick.h"

struct point { double x, y, z; };
int main(void) {
    struct point *point = malloc(PICK(sizeof point, sizeof *point));
    if (!point) return 1;
    point->x = 1;
    point->y = 2; // expect(BAD): definite overflow
    free(point);
    return 0;
}
