/* A table gives each character a class, and each case knows which characters have its class. */
// input: :
#include <stdio.h>
#include "../pick.h"

enum { OTHER, DIGIT, LETTER };
static const unsigned char classes[256] = {['0' ... PICK(':', '9')] = DIGIT, ['a' ... 'z'] = LETTER};

int main(void) {
    int digits[10] = {0}, letters[26] = {0};
    unsigned char next = getchar();
    switch (classes[next]) {
    case DIGIT:
        digits[next - '0'] = 1; // expect(BAD): shown overflow
        break;
    case LETTER:
        letters[next - 'a'] = 1;
        break;
    }
    return 0;
}
