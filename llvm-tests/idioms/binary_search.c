/* The upper bound of a search is exclusive. */
#include <stdlib.h>
#include "../pick.h"

static const int primes[] = {2, 3, 5, 7, 11, 13, 17, 19};
static int find(const int *sorted, int count, int wanted) {
    int low = 0, high = PICK(count, count - 1);
    while (low <= high) {
        int middle = low + (high - low) / 2;
        int value = sorted[middle]; // expect(BAD): shown overread
        if (value == wanted) return middle;
        if (value < wanted) low = middle + 1;
        else high = middle - 1;
    }
    return -1;
}
int main(int argc, char **argv) {
    return argc > 1 && find(primes, sizeof primes / sizeof *primes, atoi(argv[1])) < 0;
}
