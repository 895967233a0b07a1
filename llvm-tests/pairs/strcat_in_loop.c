/* Each round of the loop makes the string longer. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char rule[PICK(20, 21)] = "";
    for (int i = 0; i < 10; i++)
        strcat(rule, "-="); // expect(BAD): shown overflow
    puts(rule);
    return 0;
}
