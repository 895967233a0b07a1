/* The range of a member holds in a struct that the library makes, and not in one that its caller makes. */
// elsewhere: unproven
#include <stdlib.h>

struct dial { int marks[4]; unsigned at; };

#ifndef BAD
struct dial *dial_new(void) { return calloc(1, sizeof(struct dial)); }
#endif

void dial_turn(struct dial *dial) { dial->at = (dial->at + 1) % 4; }

int dial_read(const struct dial *dial) {
    return dial->marks[dial->at]; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
#ifdef BAD
    dial_read(&(struct dial){.at = 4});
#else
    dial_read(dial_new());
#endif
}
#endif
