/* A table of functions is copied through a lost pointer, and one is given to the library. */
// elsewhere: unproven
#include <stdlib.h>

static char a[4];
static int slot = 4;
static void last(void) {
    a[slot] = 0; // expect: not-safe
}
static struct hooks { void (*at_end)(void); } defaults = {last};
int main(void) {
    struct hooks own, *volatile place = &own;
    *place = defaults;
    atexit(own.at_end);
}
