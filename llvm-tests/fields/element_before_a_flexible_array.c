/* Element -1 covers the whole header, and is still no use of the struct. */
// no sanitizer: they do not see an underflow into a neighbouring member
#include <stdlib.h>
#include "../pick.h"
struct samples { long count; double values[]; };

int main(void) {
    struct samples *samples = malloc(sizeof *samples + 2 * sizeof(double));
    if (!samples) return 0;
    double *values = samples->values;
    values[PICK(-1, 0)] = 1; // expect(BAD): not-safe
    free(samples);
    return 0;
}
