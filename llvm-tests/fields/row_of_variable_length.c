/* An index leaves a row whose length is a variable. */
#include "../pick.h"

int main(int argc, char **argv) {
    int columns = argc > 4 ? 5 : 3;
    int cells[2][columns];
    cells[0][PICK(columns, columns - 1)] = 1; // expect(BAD): definite overflow
    return 0;
}
