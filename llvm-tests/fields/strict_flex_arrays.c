/* With -fstrict-flex-arrays=1, only an array of at most one element may run on. */
// flags: -fstrict-flex-arrays=1
#include <stdlib.h>
#include "../pick.h"
struct old { int length; char text[1]; };
struct sized { int length; char text[4]; };

int main(void) {
    struct old *old = malloc(64);
    struct sized *sized = malloc(64);
    if (!old || !sized) return 1;
    old->text[20] = 0;
    sized->text[PICK(4, 3)] = 0; // expect(BAD): definite overflow
    return 0;
}
