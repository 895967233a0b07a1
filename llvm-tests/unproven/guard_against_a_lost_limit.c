/* The limit that the analysis has lost may be what keeps the index inside. Behind the guard it keeps nothing. */
// elsewhere: unproven
// input: \x08
#include <stdio.h>

static volatile int used = 8;

static void clear(char *slots, int key) {
    slots[key] = 0; // expect: possible overflow
}

int main(void) {
    char slots[8];
    int key = getchar();
    if (key < 0) return 0;
    if (key < used) slots[key] = 1;
    clear(slots, key);
    return 0;
}
