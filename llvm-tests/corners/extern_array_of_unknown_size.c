/* An array that is only declared has no known size. */
// unseen: parts/outside.c
#include "../pick.h"

extern char outside_table[];
int main(void) {
    char own[8];
    PICK(outside_table, own)[4] = 0; // expect(BAD): not-safe
    return 0;
}
