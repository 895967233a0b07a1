/* A struct is nothing but an array of one, and a write runs from that into the next struct. */
// elsewhere: unproven
// no sanitizer: the write stays inside the variable
#include <string.h>

struct letter { char text[1]; };
struct word { struct letter letters[3]; long length; };

int main(void) {
    struct word word = {0};
    struct letter *second = &word.letters[1];
    strcpy(second->text, "a"); // expect: not-safe
    return 0;
}
