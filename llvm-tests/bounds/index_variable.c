/* A private variable has a range as a member does. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

static int stack[4], depth;

void enter(void) {
    if (depth < 3) depth++;
}

void leave(void) {
    if (depth > PICK(-1, 0)) depth--;
}

int top(void) {
    return stack[depth]; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    enter();
    leave();
    leave();
    top();
}
#endif
