/* Sorting moves a pointer to an element that the program never stored it in. */
// options: --summarise-calls
// elsewhere: unproven
#include <stdlib.h>

struct entry { int key; int *place; };
static int by_key(const void *left, const void *right) {
    return ((const struct entry *)left)->key - ((const struct entry *)right)->key;
}
static void set_least(struct entry *entries) {
    qsort(entries, 2, sizeof *entries, by_key);
    *entries[0].place = 8;
}
int main(void) {
    char bytes[8];
    int other = 0, slot = 0;
    struct entry entries[] = {{2, &other}, {1, &slot}};
    set_least(entries);
    bytes[slot] = 0; // expect: not-safe
    return 0;
}
