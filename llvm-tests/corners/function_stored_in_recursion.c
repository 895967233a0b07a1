/* A function's address is stored deep in a recursion, and then given to the library. */
// elsewhere: unproven
#include <stdlib.h>

static char a[4];
static int slot = 4;
static void (*hook)(void);
static void last(void) {
    a[slot] = 0; // expect: not-safe
}
static void choose(int depth) {
    if (depth > 0) choose(depth - 1);
    else hook = last;
}
int main(void) {
    choose(100);
    atexit(hook);
}
