/* The search goes on after a match with what is left. */
// input: a,b{40}
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char data[32];
    size_t size = fread(data, 1, sizeof data, stdin);
    const char *comma = memchr(data, ',', size);
    if (!comma) return 1;
    size_t skipped = (size_t)(comma - data) + 1;
    return memchr(comma + 1, ',', size - PICK(0, skipped)) != NULL; // expect(BAD): shown overread
}
