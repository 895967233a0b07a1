/* The sum of an offset and a length can wrap past its check. */
// input: 4294967295 2
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static unsigned char image[256];
int main(void) {
    uint32_t offset, length;
    if (scanf("%u %u", &offset, &length) != 2) return 1;
    if (PICK(offset + length > sizeof image, offset > sizeof image || length > sizeof image - offset)) return 1;
    memset(image + offset, 0, length); // expect(BAD): shown overflow
    return 0;
}
