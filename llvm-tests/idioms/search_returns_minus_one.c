/* A search that fails returns -1, which is no index. */
#include <stdio.h>
#include "../pick.h"

static const char keys[4] = {'n', 'e', 's', 'w'};
static int index_of(int key) {
    for (int i = 0; i < 4; i++)
        if (keys[i] == key) return i;
    return -1;
}
int main(void) {
    int steps[4] = {0};
    int direction = index_of(getchar());
    if (PICK(0, direction < 0)) return 1;
    steps[direction] = 1; // expect(BAD): shown underflow
    return steps[0];
}
