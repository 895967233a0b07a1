/* Recursion halves a range of an array. */
#include "../pick.h"

static int sum(const int *values, int low, int high) {
    if (low >= high) return 0;
    int middle = low + (high - low) / 2;
    int own = values[middle]; // expect(BAD): shown overread
    return own + sum(values, low, middle) + sum(values, middle + 1, high);
}
int main(void) {
    int values[7] = {1, 2, 3, 4, 5, 6, 7};
    return sum(values, 0, PICK(8, 7));
}
