/* A recursive function meets its own precondition. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

static void fill(char *out, size_t count) {
    if (count == 0) return;
    out[count - 1] = 1; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
    fill(out + PICK(2, 0), count - 1);
}

static char *row;
static size_t width;

void resize(unsigned short count) {
    char *bytes = malloc(count);
    if (!bytes) return;
    row = bytes;
    width = count;
}

void fill_row(void) { fill(row, width); }

#if __has_feature(address_sanitizer)
int main(void) {
    resize(4);
    fill_row();
}
#endif
