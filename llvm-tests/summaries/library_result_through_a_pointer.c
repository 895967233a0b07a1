/* strchr returns its argument also when it is called through a pointer. */
// options: --summarise-calls
// elsewhere: unproven
#include <string.h>

static char *(*find)(const char *, int) = strchr;
static void extend(char *text) {
    char *end = find(text, 0);
    if (end) *end = 'x';
}
int main(void) {
    char text[4] = "abc";
    extend(text);
    return strlen(text); // expect: not-safe
}
