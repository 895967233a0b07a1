/* A probe wraps around the table with a mask. */
// input: ?\x7f
#include <stdio.h>
#include "../pick.h"

enum { SLOTS = 64 };
static int table[SLOTS];
static void insert(int key) {
    unsigned slot = (unsigned)key & (SLOTS - 1);
    for (int tries = 0; tries < SLOTS; tries++) {
        int occupant = table[slot]; // expect(BAD): shown overread
        if (slot < SLOTS && (occupant == 0 || occupant == key)) {
            table[slot] = key;
            return;
        }
        slot = PICK(slot + 1, (slot + 1) & (SLOTS - 1));
    }
}
int main(void) {
    for (int c; (c = getchar()) != EOF;) insert(c);
    return 0;
}
