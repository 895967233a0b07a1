/* An fopencookie callback writes a static during fflush. */
// elsewhere: unproven
#define _GNU_SOURCE
#include <stdio.h>
#include "../pick.h"
static int position;

static ssize_t put(void *cookie, const char *text, size_t n) { position = PICK(9, 0); return n; }

int main(void) {
    char table[4] = {0};
    FILE *f = fopencookie(0, "w", (cookie_io_functions_t){.write = put});
    if (!f) return 0;
    position = 0;
    fputs("a", f);
    fflush(f);
    return table[position]; // expect(BAD): not-safe
}
