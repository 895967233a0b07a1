/* With one element it touches nothing, so the overflow is not definite. */
// input: 9
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

static int compare(const void *left, const void *right) { return left != right; }

int main(void) {
    char letters[8] = "";
    int count = getchar() == '9' ? PICK(9, 8) : 1;
    qsort(letters, count, 1, compare); // expect(BAD): possible overflow
    return 0;
}
