/* The library hands out too small an object, which its caller passes back. */
// elsewhere: unproven
// no sanitizer: it has no main
#include <stdlib.h>

struct node { long key; struct node *next; };

struct node *node_new(size_t bytes) {
    return realloc(NULL, bytes); // obligation: whole `struct node`
}

long node_after(struct node *node, struct node **link) {
    return (*link)->key; // bounds: conditional
}
