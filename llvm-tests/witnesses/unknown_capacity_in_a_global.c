/* The guard uses a capacity that other code sets. A made-up capacity that is too large shows no fault. */
// elsewhere: unproven
// unseen: parts/outside.c
#include <stdio.h>

extern unsigned outside_capacity;

static char slots[16];

int main(void) {
    unsigned slot;
    if (scanf("%u", &slot) != 1 || slot >= outside_capacity) return 1;
    slots[slot] = 1;
    return 0;
}
