/* A `const char *` without a length is a string, and a backslash at its end makes the scan skip the terminator. */
// elsewhere: unproven
// unseen: parts/call_count_letters.c
#include "../pick.h"

int count_letters(const char *text) {
    int count = 0;
    for (; *text; text++, count++) // expect(BAD): shown
        if (*text == '\\' && PICK(1, text[1])) text++;
    return count;
}
