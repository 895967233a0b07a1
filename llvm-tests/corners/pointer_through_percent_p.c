/* An address that is printed is scanned again. */
// elsewhere: unproven
#include <stdio.h>

int main(void) {
    char a[4], text[32];
    int slot = 0, *back;
    sprintf(text, "%p", (void *)&slot);
    if (sscanf(text, "%p", (void **)&back) != 1) return 0;
    *back = 4;
    a[slot] = 0; // expect: not-safe
}
