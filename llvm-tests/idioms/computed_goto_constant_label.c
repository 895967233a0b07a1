/* A computed goto to a known label reaches no other. */
#include "../pick.h"

static int by_address(void) {
    static void *const labels[] = {&&first, &&second};
    char b[2];
    int i = 0;
    goto *labels[PICK(1, 0)];
second:
    i += 7;
first:
    b[i] = 0; // expect(BAD): definite overflow
    return 0;
}

int main(void) {
    return by_address();
}
