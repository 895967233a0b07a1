/* The library's own calls are held to an accepted contract. */
// elsewhere: unproven
// options: --models llvm-tests/bounds/parts/accepted.models
#include <stdlib.h>
#include "../pick.h"

void terminate(char *out, unsigned length) {
    out[length] = 0; // bounds: proved // expect(BAD): not-safe // bounds(BAD): conditional
}

static char *line;
static unsigned short line_length;

void line_new(unsigned short length) {
    char *bytes = malloc(length + PICK(0, 1));
    if (!bytes) return;
    line = bytes;
    line_length = length;
}

void line_end(void) {
    if (line_length > 0) terminate(line, line_length); // obligation(BAD): `bytes(out) >= length + 1` must hold here
}

#if __has_feature(address_sanitizer)
int main(void) {
    line_new(4);
    line_end();
}
#endif
