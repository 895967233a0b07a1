/* A lost character that matches the null of a short string is one guess among others. */
// elsewhere: unproven
#include <stdio.h>

static volatile char letter = 'v';

int main(void) {
    const char *word = getchar() == 's' ? "-" : "-vv";
    return word[1] == letter ? word[2] : 0;
}
