/* Index -1 into an array field of structs lands on the start of the parent, and is taken for container_of. */
#include "../pick.h"
struct item { int key, value; };
struct stack { unsigned long top; struct item items[8]; int capacity; };

int main(void) {
    struct stack s = {0};
    s.top = PICK(0, 1);
    s.items[s.top - 1].value = 3; // expect(BAD): definite underflow
    return 0;
}
