/* One buffer holds several strings, and three pointers point into it. */
#include <string.h>
#include "../pick.h"

int main(void) {
    char text[PICK(15, 17)] = "one\0two\0three";
    char *y = text + 4, *z = text + 6;
    char copy[8];
    strcpy(copy, y);
    strcat(z, copy);
    strcpy(copy, y);
    strcat(z, copy); // expect(BAD): definite overflow
    return 0;
}
