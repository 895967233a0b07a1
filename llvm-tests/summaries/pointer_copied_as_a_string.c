/* strncpy copies an address whole if its only null bytes are the high ones. */
// no sanitizer: whether the address has a null byte inside depends on where the program is loaded
// elsewhere: unproven
#include <string.h>

static _Alignas(2) char slots[2];
static char *source = &slots[1], *copy;
int main(void) {
    char bytes[8];
    strncpy((char *)&copy, (char *)&source, sizeof copy);
    *copy = 8;
    bytes[slots[1]] = 0; // expect: not-safe
    return 0;
}
