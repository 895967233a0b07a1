/* Each node of a list holds an array, whose index still needs its own guard. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct node { char label[8]; struct node *next; };
static struct node *head;

void push(void) {
    struct node *node = calloc(1, sizeof *node);
    if (!node) return;
    node->next = head;
    head = node;
}

void cut_labels(unsigned at) {
    if (at > PICK(8, 7)) return;
    for (struct node *node = head; node; node = node->next) // bounds: proved
        node->label[at] = 0; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    push();
    cut_labels(8);
}
#endif
