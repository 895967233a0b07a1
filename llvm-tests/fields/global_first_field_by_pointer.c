/* A pointer to the first array field of a global struct carries no field, unless it is indexed by name. */
#include "../pick.h"
struct config { char name[8]; int admin[4]; } g;

int main(void) {
    int i = PICK(10, 3);
    *(g.name + i) = 1; // expect(BAD): definite overflow
    return 0;
}
