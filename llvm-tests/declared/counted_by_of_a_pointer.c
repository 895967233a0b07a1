/* The count of a pointer member is raised before each element is stored. */
#include <stdlib.h>
#include "../pick.h"
struct list { int length; int *items __attribute__((counted_by(length))); };

int main(void) {
    struct list list = {0, malloc(8 * sizeof(int))};
    if (!list.items) return 1;
    list.items[list.length++] = 1;
    list.items[PICK(1, 0)] = 2; // expect(BAD): definite overflow
    free(list.items);
    return 0;
}
