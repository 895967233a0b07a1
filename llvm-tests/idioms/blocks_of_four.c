/* A loop over whole blocks must leave the remainder alone. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    unsigned char data[30];
    size_t size = fread(data, 1, sizeof data, stdin);
    uint32_t checksum = 0;
    for (size_t i = 0; i + PICK(1, 4) <= size; i += 4) {
        uint32_t word;
        memcpy(&word, data + i, sizeof word); // expect(BAD): shown overread
        checksum ^= word;
    }
    return checksum == 0;
}
