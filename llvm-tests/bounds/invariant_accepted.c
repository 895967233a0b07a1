/* An accepted invariant holds for the caller's struct, and the library's stores are held to it. */
// elsewhere: unproven
// options: --models llvm-tests/bounds/parts/accepted.models
#include <stdlib.h>
#include "../pick.h"

struct dial { int marks[4]; unsigned at; };

void dial_turn(struct dial *dial) {
    dial->at = (dial->at + 1) % PICK(5, 4); // obligation(BAD): `at < 4` must hold here
}

int dial_read(const struct dial *dial) {
    return dial->marks[dial->at]; // bounds: proved // expect(BAD): not-safe // bounds(BAD): conditional
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct dial dial = {.at = 3};
    dial_turn(&dial);
    dial_read(&dial);
}
#endif
