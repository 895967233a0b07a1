/* The comparison gets pointers to elements, and reads them at their own type. */
#include <stdlib.h>

#ifdef BAD
typedef long element;
#else
typedef int element;
#endif

static int compare(const void *left, const void *right) {
    element first = *(const element *)left, second = *(const element *)right; // expect(BAD): shown overread
    return (first > second) - (first < second);
}
int main(void) {
    int values[5] = {4, 2, 5, 1, 3};
    qsort(values, 5, sizeof *values, compare);
    return values[0];
}
