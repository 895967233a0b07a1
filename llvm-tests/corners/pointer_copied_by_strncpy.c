/* A pointer is copied with strncpy, byte by byte, and the local behind it does not escape. */
// elsewhere: unproven
#include <string.h>
#include "../pick.h"
int main(void) {
    char table[4] = {0};
    int position = 0, *p = &position, *q;
    for (unsigned k = 0; k < sizeof p; k++) strncpy((char *)&q + k, (char *)&p + k, 1);
    *q = PICK(9, 0);
    return table[position]; // expect(BAD): not-safe
}
