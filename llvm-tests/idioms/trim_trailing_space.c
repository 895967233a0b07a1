/* Trimming walks back from the end, and must stop at the start. */
// input: \x20\x20
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static void trim(char *text) {
    size_t length = strlen(text);
    while (PICK(1, length > 0) && text[length - 1] == ' ') length--; // expect(BAD): shown underread
    text[length] = '\0'; // expect(BAD): not-safe
}
int main(void) {
    char line[64];
    if (!fgets(line, sizeof line, stdin)) return 1;
    trim(line);
    return 0;
}
