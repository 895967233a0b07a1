/* An unknown function may keep a pointer, and write through it in a later call. */
// unseen: parts/outside.c
#include "../pick.h"

void outside_keep(int *), outside_run(void);
int main(void) {
    char bytes[8];
    int shared, private = 0;
    outside_keep(&shared); // expect: unproven
    shared = 0;
    outside_run();
    bytes[PICK(shared, private)] = 0; // expect(BAD): not-safe
    return 0;
}
