/* Unknown code checks the index. That it might accept any index shows no fault. */
// elsewhere: unproven
// unseen: parts/outside.c
#include <stdio.h>

int outside_is_slot(int slot);

static char slots[16];

int main(void) {
    int slot;
    if (scanf("%d", &slot) != 1 || !outside_is_slot(slot)) return 1;
    slots[slot] = 1;
    return 0;
}
