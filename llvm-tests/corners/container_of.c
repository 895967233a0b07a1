/* A pointer to a member leads back to its struct, if it is in one. */
#include <stddef.h>
#include "../pick.h"

struct link { struct link *next; };
struct item { long value; struct link link; };
static long value_of(struct link *link) {
    return ((struct item *)((char *)link - offsetof(struct item, link)))->value; // expect(BAD): not-safe
}
int main(void) {
    struct item item = {1, {NULL}};
    struct link head = {&item.link};
    return (int)value_of(PICK(&head, head.next));
}
