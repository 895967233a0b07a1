/* An element beyond its row is passed by value. */
#include "../pick.h"
struct cell { long a, b, c; };

static long first(struct cell cell) { return cell.a; }

int main(void) {
    struct cell cells[2][4] = {0};
    return first(cells[0][PICK(4, 3)]); // expect(BAD): definite overread
}
