/* A failed %m conversion stores a null pointer in glibc, and the code behind that test is called unreachable. */
#include <stdio.h>
#include "../pick.h"
int main(void) {
    char table[4] = {0}, *word = table;
    if (sscanf("1", "%m[a-z]", &word) != 1 && !word)
        return table[PICK(4, 0)]; // expect(BAD): shown overread
    return 0;
}
