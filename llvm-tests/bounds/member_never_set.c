/* A pointer that is read before it is set has no type to go by. */
// elsewhere: unproven
#include <stdlib.h>

struct node { struct node *next; long value; };
static struct node *head;

void start(void) {
    struct node *node = malloc(sizeof *node); // obligation(BAD): must be set before it is read
    if (!node) return;
    node->value = 0;
#ifndef BAD
    node->next = node;
#endif
    head = node;
}

long second(void) {
    return head ? head->next->value : 0; // bounds: proved // expect(BAD): not-safe // bounds(BAD): conditional
}

#if __has_feature(address_sanitizer)
int main(void) {
    start();
    second();
}
#endif
