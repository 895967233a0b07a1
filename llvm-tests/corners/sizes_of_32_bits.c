/* On a 32-bit target a `long` has four bytes, and its arithmetic wraps sooner. */
// flags: --target=i686-linux-gnu
// no sanitizer: it is for another target
#include "../pick.h"

int main(void) {
    long words[2];
    char *bytes = (char *)words;
    bytes[PICK(8, 7)] = 0; // expect(BAD): not-safe
    unsigned long largest = 0xffffffff;
    if (largest + 1 == 0) bytes[PICK(9, 0)] = 0; // expect(BAD): not-safe
    return 0;
}
