/* A function that keeps what it allocates is no mere wrapper. */
// options: --summarise-calls
// elsewhere: unproven
#include <stdlib.h>

static void *latest;
static void *take(size_t bytes) {
    void *memory = malloc(bytes);
    if (!memory) exit(1);
    latest = memory;
    return memory;
}
static void undo(void) { free(latest); }
int main(void) {
    char *text = take(8);
    undo();
    text[0] = 0; // expect: not-safe
    return 0;
}
