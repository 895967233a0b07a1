/* An offset can be negative. */
#include "../pick.h"

int main(void) {
    char bytes[8] = "";
    char *middle = bytes + 4;
    middle[PICK(-5, -4)] = 'x'; // expect(BAD): definite underflow
    return middle[PICK(-6, -3)]; // expect(BAD): definite underread
}
