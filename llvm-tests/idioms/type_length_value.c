/* Each record states the length of its value. */
// input: \x01\x3ca{60}\x01\x10
#include <stdint.h>
#include <stdio.h>
#include "../pick.h"

static int sum_records(const uint8_t *cursor, const uint8_t *end) {
    int sum = 0;
    while (end - cursor >= 2) {
        uint8_t type = cursor[0], length = cursor[1];
        cursor += 2;
        if (PICK(0, length > end - cursor)) return -1;
        for (int i = 0; i < length; i++) sum += type * cursor[i]; // expect(BAD): shown overread
        cursor += length;
    }
    return sum;
}
int main(void) {
    uint8_t packet[64];
    size_t size = fread(packet, 1, sizeof packet, stdin);
    return sum_records(packet, packet + size) < 0;
}
