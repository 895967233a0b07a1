/* A string library writes its header through the pointer to the text. */
// elsewhere: unproven
#include <stdlib.h>

struct text { char flags; char bytes[]; };
static void set_flags(char *s, char flags) { s[-1] = flags; }
int main(void) {
    char a[4];
    struct text *text = calloc(1, 16);
    if (!text) return 0;
    set_flags(text->bytes, 4);
    a[text->flags] = 0; // expect: not-safe
}
