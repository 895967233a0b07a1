/* The conversion, not the argument, decides how much scanf writes. */
#include <stdio.h>
#include "../pick.h"

int main(void) {
    short port;
    return scanf(PICK("%d", "%hd"), &port) != 1; // expect(BAD): shown overflow
}
