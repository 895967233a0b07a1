/* A cursor and an index together walk over the words of a string. */
// input: a{40}
#include <ctype.h>
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    char word[32];
    const char *text = getenv("CASE_TEXT");
    if (!text) return 1;
    for (int length = 0; text[length] != 0;) {
        text += length;
        length = 0;
        while (isspace((unsigned char)text[0])) text++;
        while (text[length] != 0 && !isspace((unsigned char)text[length])) length++;
        int kept = length > PICK(32, 31) ? PICK(32, 31) : length;
        for (int i = 0; i < kept; i++) word[i] = text[i];
        word[kept] = 0; // expect(BAD): shown overflow
    }
    return 0;
}
