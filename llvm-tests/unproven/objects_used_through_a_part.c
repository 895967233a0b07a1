/* A matrix, a union and a derived struct are used whole, through a pointer to one of their parts. */
// elsewhere: unproven
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define ROW(cells, row, width) ((cells) + (row) * (width))
struct value { union { char small[4]; long large[2]; } as; int tag; };
struct base { int kind; char name[4]; };
struct derived { struct base base; char data[4]; };
static char screen[2][4];

static void fill(struct base *base) { ((struct derived *)base)->data[20] = 0; }

int main(void) {
    struct value value;
    int cells[16];
    long width = 4;
    struct derived *derived = malloc(64);
    strncpy((char *)screen, "1234567", sizeof screen);
    memset(value.as.small, 0, sizeof value.as);
    ROW(cells, 1, width)[5] = 0;
    if (derived) fill(&derived->base);
    free(derived);
    return 0;
}
