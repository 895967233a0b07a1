/* An entry of one constant table says whether the index fits another. */
// input: \x1e
#include <stdio.h>
#include "../pick.h"

static const short owner[40] = {[2] = 7, [3] = 4, [11] = 7, [PICK(30, 19)] = 7, [39] = 4};
static char action[20];

int main(void) {
    int slot = getchar();
    if (slot < 0 || slot >= 40) return 0;
    if (owner[slot] == 7) action[slot] = 1; // expect(BAD): shown overflow
    return 0;
}
