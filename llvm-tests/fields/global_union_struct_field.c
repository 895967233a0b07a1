/* The first array field of a struct inside a global union is judged against the whole union. */
#include "../pick.h"
union { struct { char name[8]; int admin; } s; long raw[2]; } g;

int main(void) {
    int i = PICK(9, 3);
    g.s.name[i] = 1; // expect(BAD): definite overflow
    return 0;
}
