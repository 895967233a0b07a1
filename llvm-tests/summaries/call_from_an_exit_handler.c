/* The handler is found after its callee was analysed for main's call. */
// options: --summarise-calls
#include <stdlib.h>
#include "../pick.h"

static void end(char *text, int length) {
    text[length] = 0; // expect(BAD): not-safe
}
static void farewell(void) {
    char word[4];
    end(word, PICK(4, 3));
}
static void arrange(void) { atexit(farewell); }
int main(void) {
    char line[8];
    end(line, 7);
    arrange();
    return 0;
}
