/* Rows whose allocations are not checked are filled and freed in turn. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    int *rows[7], last[2];
    for (int row = 0; row < 7; row++) rows[row] = malloc(3 * sizeof(int));
    for (int row = 0; row < 7; row++) {
        for (int column = 0; column < 3; column++) rows[row][column] = column;
        free(rows[row]);
    }
    last[PICK(2, 1)] = 0; // expect(BAD): definite overflow
    return 0;
}
