/* memcpy replaces a pointer like an assignment. */
#include <string.h>
#include "../pick.h"

int main(void) {
    char small[PICK(4, 8)], large[16];
    char *target = large, *other = small;
    memcpy(&target, &other, sizeof target);
    target[7] = 0; // expect(BAD): not-safe
    return 0;
}
