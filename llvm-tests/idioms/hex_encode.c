/* Two digits for each byte, and a terminator. */
#include <stdio.h>
#include "../pick.h"

static void to_hex(char *out, const unsigned char *bytes, size_t count) {
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < count; i++) {
        out[2 * i] = digits[bytes[i] >> 4];
        out[2 * i + 1] = digits[bytes[i] & 15];
    }
    out[2 * count] = '\0'; // expect(BAD): shown overflow
}
int main(void) {
    unsigned char digest[16];
    char text[PICK(32, 33)];
    to_hex(text, digest, fread(digest, 1, sizeof digest, stdin));
    return 0;
}
