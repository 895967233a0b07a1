/* `[static N]` says how long the caller's array is. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

int key_byte(const unsigned char key[static 16], unsigned index) {
    return key[index % PICK(17, 16)]; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    key_byte(calloc(16, 1), 16);
}
#endif
