/* Links taken from input are followed onto a downward stack, and nothing stops a cycle. */
/* A run that went on after the fault would never end. */
// flags: -fno-sanitize-recover=all
// elsewhere: unproven
// input: \x05\x05
#include <stdio.h>
#include "../pick.h"

static unsigned char parent[256];
static unsigned char trail[3000];

int main(void) {
    int node, above;
    while ((node = getchar()) != EOF && (above = getchar()) != EOF) {
        parent[node] = (unsigned char)above;
        unsigned char *top = trail + sizeof trail;
        while (node != 0 && PICK(1, top > trail)) {
            *--top = (unsigned char)node; // expect(BAD): shown
            node = parent[node];
        }
        fwrite(top, 1, trail + sizeof trail - top, stdout);
    }
    return 0;
}
