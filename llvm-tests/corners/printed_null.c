/* The conversion %c can print a null, so the string is shorter than the output. */
// input: \x00
// elsewhere: unproven
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char text[8];
    sprintf(text, "%c!", getchar());
    size_t length = strlen(text);
    if (PICK(1, length > 0)) text[length - 1] = '\0'; // expect(BAD): not-safe
    return 0;
}
