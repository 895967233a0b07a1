/* A reader keeps its place in a struct and checks what remains. */
#include <stdint.h>
#include <stdio.h>
#include "../pick.h"

struct reader { const uint8_t *data; size_t size, place; };
static int take_u16(struct reader *reader, unsigned *value) {
    if (reader->size - reader->place < PICK(1, 2)) return 0;
    *value = reader->data[reader->place];
    *value |= (unsigned)reader->data[reader->place + 1] << 8; // expect(BAD): shown overread
    reader->place += 2;
    return 1;
}
int main(void) {
    uint8_t data[31];
    struct reader reader = {data, fread(data, 1, sizeof data, stdin), 0};
    unsigned value, sum = 0;
    for (int field = 0; field < 16 && take_u16(&reader, &value); field++) sum += value;
    return sum == 0;
}
