/* A callback lets unknown code change a variable that it cannot name. */
// unseen: parts/outside.c
// elsewhere: unproven
#include "../pick.h"

void outside_register(void (*)(int)), outside_run(void);
static int slot;
static void on_event(int event) { slot = PICK(event, 7); }
int main(void) {
    char bytes[8];
    outside_register(on_event);
    slot = 0;
    outside_run();
    bytes[slot] = 0; // expect(BAD): not-safe
    return 0;
}
