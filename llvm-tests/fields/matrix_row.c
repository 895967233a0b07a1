/* An index leaves its row but not the matrix. */
#include "../pick.h"
int main(void) {
    int m[3][4] = {0}, j = PICK(4, 3);
    return m[0][j]; // expect(BAD): definite overread
}
