/* On a big-endian target the first byte of a number is its highest. */
// flags: --target=powerpc64-linux-gnu
// no sanitizer: it is for another target
// elsewhere: unproven
#include "../pick.h"

int main(void) {
    char bytes[8];
    union { unsigned word; unsigned char parts[4]; } number;
    number.word = 0x08000001;
    bytes[number.parts[PICK(0, 3)]] = 0; // expect(BAD): not-safe
    return 0;
}
