/* Each function links two results of the next, so the last one returns 2^36 buffers. */
// no sanitizer: no execution would end
#include <stdlib.h>

#include "../pick.h"

struct node {
    struct node *left, *right;
};

static struct node *f0(void) { return NULL; }

#define BRANCH(own, next)                          \
    static struct node *f##own(void) {             \
        struct node *node = malloc(sizeof *node);  \
        if (!node) exit(1);                        \
        node->left = f##next();                    \
        node->right = f##next();                   \
        return node;                               \
    }

BRANCH(1, 0) BRANCH(2, 1) BRANCH(3, 2) BRANCH(4, 3) BRANCH(5, 4) BRANCH(6, 5) BRANCH(7, 6)
BRANCH(8, 7) BRANCH(9, 8) BRANCH(10, 9) BRANCH(11, 10) BRANCH(12, 11) BRANCH(13, 12) BRANCH(14, 13)
BRANCH(15, 14) BRANCH(16, 15) BRANCH(17, 16) BRANCH(18, 17) BRANCH(19, 18) BRANCH(20, 19) BRANCH(21, 20)
BRANCH(22, 21) BRANCH(23, 22) BRANCH(24, 23) BRANCH(25, 24) BRANCH(26, 25) BRANCH(27, 26) BRANCH(28, 27)
BRANCH(29, 28) BRANCH(30, 29) BRANCH(31, 30) BRANCH(32, 31) BRANCH(33, 32) BRANCH(34, 33) BRANCH(35, 34)
BRANCH(36, 35)

int main(void) {
    struct node *root = f36();
    root->left[PICK(1, 0)].right = NULL; // expect(BAD): shown overflow
    /* The deepest nodes of a large tree are forgotten, and so is which of them this frees. */
    struct node *deep = f9()->right->right->right->right->right->right->right;
    struct node *leaf = deep->left;
    free(deep->left);
    return leaf->left != NULL; // expect: not-safe // fault: lifetime
}
