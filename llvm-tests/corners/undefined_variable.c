/* Unknown code may change a variable that it defines. */
// unseen: parts/outside.c
#include "../pick.h"

extern int outside_index;
void outside_run(void);
int main(void) {
    char bytes[8];
    outside_index = 0;
    if (PICK(1, 0)) outside_run();
    bytes[outside_index] = 0; // expect(BAD): not-safe
    return 0;
}
