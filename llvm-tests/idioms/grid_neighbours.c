/* The cells at the edge of a grid have fewer neighbours. */
#include "../pick.h"

enum { ROWS = 6, COLUMNS = 10 };
static char grid[ROWS][COLUMNS];
int main(void) {
    int alive = 0;
    for (int row = 0; row < ROWS - PICK(0, 1); row++)
        for (int column = 1; column < COLUMNS; column++)
            alive += grid[row][column - 1] + grid[row + 1][column]; // expect(BAD): shown overread
    return alive;
}
