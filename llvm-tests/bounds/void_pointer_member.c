/* A `void *` that only ever holds one type needs no obligation. With a second type it does. */
// elsewhere: unproven
#include <stdlib.h>

struct small { int count; };
struct large { int count; long total; };
static struct { void *state; } slot;

void open_large(void) {
    struct large *large = calloc(1, sizeof *large);
    if (large) large->count = 1;
    slot.state = large;
}

#ifdef BAD
void open_small(void) {
    struct small *small = calloc(1, sizeof *small);
    if (small) small->count = 1;
    slot.state = small;
}
#else
void open_small(void) { slot.state = NULL; }
#endif

void clear(void) {
    struct large *large = slot.state;
    if (large) large->total = 0; // bounds: proved // expect(BAD): not-safe // bounds(BAD): conditional
}

#if __has_feature(address_sanitizer)
int main(void) {
    open_large();
    clear();
    open_small();
    clear();
}
#endif
