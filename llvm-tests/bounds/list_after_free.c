/* Bounds are a claim apart from lifetime: they stay proved for a node that was freed. */
// elsewhere: unproven
#include <stdlib.h>

struct node { struct node *next; };
static struct node *head;

void push(void) {
    struct node *node = malloc(sizeof *node);
    if (!node) return;
    node->next = head;
    head = node;
}

void pop(void) {
    struct node *node = head;
    if (!node) return;
#ifdef BAD
    free(node);
#endif
    head = node->next; // bounds: proved // expect(BAD): not-safe // fault: lifetime
#ifndef BAD
    free(node);
#endif
}

#if __has_feature(address_sanitizer)
int main(void) {
    push();
    pop();
}
#endif
