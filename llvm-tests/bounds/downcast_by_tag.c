/* Only a reader can tell that the tag vouches for the type, so the cast is an obligation in both forms. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct shape { int kind; struct shape *next; };
struct box { struct shape shape; long width; };
static struct shape *shapes;

void add_point(void) {
    struct shape *point = malloc(sizeof *point);
    if (!point) return;
    point->kind = PICK(1, 0);
    point->next = shapes;
    shapes = point;
}

void add_box(void) {
    struct box *box = calloc(1, sizeof *box);
    if (!box) return;
    box->shape.kind = 1;
    box->shape.next = shapes;
    shapes = &box->shape;
}

void widen(void) {
    if (shapes && shapes->kind == 1)
        ((struct box *)shapes)->width = 9; // bounds: conditional // obligation: whole `struct box` // expect(BAD): not-safe
}

#if __has_feature(address_sanitizer)
int main(void) {
    add_box();
    widen();
    add_point();
    widen();
}
#endif
