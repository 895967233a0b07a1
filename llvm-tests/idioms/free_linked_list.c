/* A node is read before it is freed. */
#include <stdlib.h>
#include "../pick.h"

struct node { struct node *next; int value; };
static struct node *prepend(struct node *next, int value) {
    struct node *node = malloc(sizeof *node);
    if (!node) exit(1);
    node->next = next;
    node->value = value;
    return node;
}
int main(void) {
    struct node *list = prepend(prepend(NULL, 1), 2);
    while (list) {
        struct node *node = list;
        if (PICK(1, 0)) free(node);
        list = node->next; // expect(BAD): shown use-after-free
        if (PICK(0, 1)) free(node);
    }
    return 0;
}
