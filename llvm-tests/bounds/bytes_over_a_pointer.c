/* A write of bytes that reaches a pointer puts its declared type in doubt. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

struct node { long value; struct node *next; };
static struct node *head;

void push(void) {
    struct node *node = calloc(1, sizeof *node);
    if (!node) return;
    node->next = head;
    head = node;
}

void poison(void) {
    if (head) memset(head, 0x55, PICK(sizeof *head, sizeof head->value)); // obligation(BAD): intact
}

long second(void) {
    if (!head || !head->next) return 0;
    return head->next->value; // bounds: proved // expect(BAD): not-safe // bounds(BAD): conditional
}

#if __has_feature(address_sanitizer)
int main(void) {
    push();
    push();
    poison();
    second();
}
#endif
