/* A callee that is not followed still knows how each call's length fits its buffer. */
// options: --summarise-calls
#include "../pick.h"

static void end(char *text, int length) {
    text[length] = 0; // expect(BAD): not-safe
}
int main(void) {
    char line[8], word[4];
    end(line, 7);
    end(word, PICK(4, 3));
    return 0;
}
