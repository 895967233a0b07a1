/* A tree is descended by recursion, through an array of two children. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct tree { struct tree *child[2]; int key; };
static struct tree *root;

static struct tree *insert(struct tree *tree, int key) {
    if (!tree) {
        tree = calloc(1, sizeof *tree);
        if (tree) tree->key = key;
        return tree;
    }
    int side = key < tree->key ? 0 : PICK(2, 1);
    struct tree *below = tree->child[side]; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
    tree->child[key >= tree->key] = insert(below, key);
    return tree;
}

void add(int key) { root = insert(root, key); }

#if __has_feature(address_sanitizer)
int main(void) {
    add(0);
    add(1);
}
#endif
