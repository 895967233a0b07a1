/* Two pointers advance together until the terminator. */
#include <ctype.h>
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char line[64], upper[PICK(32, 64)];
    if (!fgets(line, sizeof line, stdin)) return 1;
    char *out = upper;
    for (const char *in = line; *in; in++)
        *out++ = (char)toupper((unsigned char)*in); // expect(BAD): shown overflow
    *out = '\0'; // expect(BAD): shown overflow
    puts(upper);
    return 0;
}
