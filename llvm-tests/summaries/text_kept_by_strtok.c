/* One call leaves a buffer with strtok, and another writes it. */
// options: --summarise-calls
// elsewhere: unproven
#include <string.h>

static void start(char *text) { strtok(text, " "); }
static void spoil_next(void) {
    char *word = strtok(NULL, " ");
    if (word) *word = 8;
}
int main(void) {
    char bytes[8], text[] = "a b";
    start(text);
    text[2] = 1;
    spoil_next();
    bytes[text[2]] = 0; // expect: not-safe
    return 0;
}
