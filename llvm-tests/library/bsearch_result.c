/* bsearch returns a pointer to an element, which may be the last. */
// input: 16
#include <stdlib.h>
#include "../pick.h"

static const int squares[] = {1, 4, 9, 16};
static int compare(const void *key, const void *element) {
    return *(const int *)key - *(const int *)element;
}
int main(int argc, char **argv) {
    int key = argc > 1 ? atoi(argv[1]) : 0;
    const int *found = bsearch(&key, squares, 4, sizeof *squares, compare);
    return found ? found[PICK(1, 0)] : 0; // expect(BAD): shown overread
}
