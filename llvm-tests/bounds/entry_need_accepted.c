/* A contract closes the need of an entry point, and covers no access beyond it. */
// elsewhere: unproven
// options: --models llvm-tests/bounds/parts/accepted.models
#include <stdlib.h>
#include "../pick.h"

void terminate(char *out, unsigned length) {
    out[(size_t)length + PICK(1, 0)] = 0; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    terminate(malloc(5), 4);
}
#endif
