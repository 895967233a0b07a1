/* One round of the loop fits; the string grows with each. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char stars[16] = "";
    while (getchar() != EOF) {
        if (PICK(0, strlen(stars) + 1 >= sizeof stars)) break;
        strcat(stars, "*"); // expect(BAD): shown overflow
    }
    return 0;
}
