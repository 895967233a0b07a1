/* A function's address is stored before exit, and a handler gives it to the library. */
// elsewhere: unproven
#include <stdlib.h>

static char a[4];
static int slot = 4;
static void (*hook)(void);
static void last(void) {
    a[slot] = 0; // expect: not-safe
}
static void first(void) { atexit(hook); }
int main(void) {
    atexit(first);
    hook = last;
    exit(0);
}
