/* A matrix parameter with one column is given a second. */
#include "../pick.h"

static int second(int column[][1], int at) {
    return column[0][at]; // expect(BAD): definite overread
}
int main(void) {
    int m[4][1] = {0};
    return second(m, PICK(1, 0));
}
