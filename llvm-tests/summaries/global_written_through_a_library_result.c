/* The only write to this global goes through the result of an indirect call, so it is no constant. */
// elsewhere: unproven
#include <string.h>

static char slots[2] = {1, 1};
static void *(*find)(const void *, int, size_t) = memchr;
int main(void) {
    char bytes[8];
    char *found = find(slots, 1, 1);
    if (found) *found = 8;
    bytes[slots[0]] = 0; // expect: not-safe
    return 0;
}
