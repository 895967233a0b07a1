/* A flag remembers that the index was checked. */
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

int main(int argc, char **argv) {
    int slots[10] = {0}, index = argc > 1 ? atoi(argv[1]) : 0, usable = 1;
    if (index < 0) usable = 0;
    if (index >= 10) usable = PICK(1, 0);
    printf("slot %d\n", index);
    if (usable) slots[index] = 1; // expect(BAD): shown overflow
    return slots[0];
}
