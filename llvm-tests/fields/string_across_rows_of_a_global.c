/* A pointer into the first row may walk the whole matrix, also where its value is a constant. */
// elsewhere: unproven
#include <string.h>
static char grid[4][2];

int main(void) {
    char *text = &grid[0][1];
    text[0] = 'a';
    return strlen(text) != 1;
}
