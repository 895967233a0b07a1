/* A list that the library builds is walked by its declared types, unless a node is allocated too short. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct node { struct node *next; long value; };
static struct node *head;

void push(long value) {
    struct node *node = malloc(PICK(sizeof node, sizeof *node));
    if (!node) return;
    node->next = head; // obligation(BAD): whole `struct node`
    head = node;
}

void set_all(long value) {
    for (struct node *at = head; at; at = at->next)
        at->value = value; // bounds: proved // expect(BAD): not-safe // bounds(BAD): conditional
}

#if __has_feature(address_sanitizer)
int main(void) {
    push(1);
    set_all(2);
}
#endif
