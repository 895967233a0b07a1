/* No constant of the program is in the input that passes both tests, so mutation does not find it. */
// input: \xf2\xc6\xc1\x46\x00\xc9\xb2\x82\x10\x00\x00\x00
#include <stdint.h>
#include <stdio.h>
#include "../pick.h"

static char slots[16];

int main(void) {
    struct { uint32_t magic, key, slot; } header;
    if (fread(&header, sizeof header, 1, stdin) != 1) return 1;
    if ((header.magic ^ header.magic >> 7) != 0x464c457f) return 1;
    if ((header.key ^ header.key << 5) + header.magic + header.slot != 0x1badb002) return 1;
    if (header.slot > PICK(16, 15)) return 1;
    slots[header.slot] = 1; // expect(BAD): shown overflow
    return 0;
}
