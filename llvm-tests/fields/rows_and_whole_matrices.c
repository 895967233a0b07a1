/* A string must stay in its row, but a pointer to the first element may walk the matrix. */
// no sanitizer: they do not see an overflow into the next row
#include <string.h>
#include "../pick.h"
static char names[3][8];

int main(void) {
    int cells[3][4], *cell = &cells[0][0];
    for (int k = 0; k < 12; k++) cell[k] = k;
    memset(names[0], 0, sizeof names);
    strcpy(names[1], PICK("too long a name", "short")); // expect(BAD): definite overflow
    return cells[2][3];
}
