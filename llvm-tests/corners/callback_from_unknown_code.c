/* Unknown code may call a function that it was given, with any argument. */
// unseen: parts/outside.c
#include "../pick.h"

void outside_register(void (*)(int)), outside_run(void);
static char seen[8];
static void on_event(int event) {
    if (event >= 0 && PICK(1, event < 8)) seen[event] = 1; // expect(BAD): not-safe
}
int main(void) {
    on_event(0);
    outside_register(on_event);
    outside_run();
    return 0;
}
