/* fopen of a null path fails without a crash, and the error path is called unreachable. */
#include <stdio.h>
#include "../pick.h"
int main(int argc, char **argv) {
    char table[4] = {0};
    if (!fopen(argv[1], "r") && argc == 1)
        return table[PICK(4, 0)]; // expect(BAD): shown overread
    return 0;
}
