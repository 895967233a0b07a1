/* A string library steps back to its header, which is no definite fault. */
// elsewhere: unproven
#include <stdlib.h>

struct text { char flags; char bytes[]; };
int main(void) {
    struct text *text = calloc(1, 16);
    if (!text) return 0;
    char *s = text->bytes;
    s[-1] = 4;
}
