/* A short global string is topped up to the size of its array, and the terminator lands one past it. */
// elsewhere: unproven
// input: hi\x0aA{5000}
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include "../pick.h"

static char notes[2000];

static int next_byte(void) {
    int c = getchar();
    return c < 0 ? -1 : c & 127;
}

int main(void) {
    if (!fgets(notes, 80, stdin)) return 1;
    int fill = (int)strlen(notes);
    while (fill + PICK(1, 2) <= sizeof notes) {
        int c = next_byte();
        if (c < ' ') break;
        notes[fill++] = (char)c;
    }
    notes[fill] = 0; // expect(BAD): shown
    return puts(notes) < 0;
}
