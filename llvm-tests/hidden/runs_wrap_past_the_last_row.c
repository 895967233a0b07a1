/* Runs are painted row by row through a cursor in a struct, and the last run may wrap past the last row. */
// elsewhere: unproven
// input: \x04\x04\xc8\x01
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

struct canvas { int across, down, row, spare; unsigned char *cells, *pen; };

static void paint(struct canvas *c, int shade, int run) {
    while (run > 0 && PICK(1, c->row < c->down)) {
        int part = run < c->spare ? run : c->spare;
        memset(c->pen, shade, part); // expect(BAD): shown
        c->pen += part;
        run -= part;
        if ((c->spare -= part) == 0) {
            c->spare = c->across;
            c->pen = c->cells + ++c->row * c->across;
        }
    }
}

int main(void) {
    struct canvas c = {0};
    c.spare = c.across = getchar();
    c.down = getchar();
    if (c.across < 1 || c.down < 1) return 1;
    int left = c.across * c.down;
    if (!(c.pen = c.cells = malloc(left))) return 1;
    for (int run; left > 0 && (run = getchar()) >= 0; left -= run) paint(&c, getchar(), run);
    free(c.cells);
    return 0;
}
