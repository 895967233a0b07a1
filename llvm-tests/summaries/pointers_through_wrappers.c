/* What a wrapper copies into its buffer arrives in the buffer of the call. */
// options: --summarise-calls
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>

static void *duplicate(const void *source, size_t bytes) {
    void *memory = malloc(bytes);
    if (!memory) exit(1);
    memcpy(memory, source, bytes);
    return memory;
}
static void *xrealloc(void *old, size_t bytes) {
    void *memory = realloc(old, bytes);
    if (!memory) exit(1);
    return memory;
}
static void set_second(int **places) { *places[1] = 8; }
int main(void) {
    char bytes[8];
    int other = 0, slot = 0, *places[] = {&other, &slot};
    set_second(xrealloc(duplicate(places, sizeof places), 2 * sizeof places));
    bytes[slot] = 0; // expect: not-safe
    return 0;
}
