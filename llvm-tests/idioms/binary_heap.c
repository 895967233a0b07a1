/* The right child of a node may not exist. */
#include "../pick.h"

static int largest_child(const int *heap, int count, int node) {
    int child = 2 * node + 1;
    if (child >= count) return -1;
    if (PICK(1, child + 1 < count) && heap[child + 1] > heap[child]) child++; // expect(BAD): shown overread
    return child;
}
int main(void) {
    int heap[8], node = 0;
    for (int i = 0; i < 8; i++) heap[i] = 8 - i;
    while (node >= 0) node = largest_child(heap, 8, node);
    return 0;
}
