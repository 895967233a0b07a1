/* After a write through a lost pointer, a string may seem to have no end. A scan of it is no fault. */
// elsewhere: unproven
// input: a
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static char spare;
static char *volatile somewhere = &spare;

int main(void) {
    const char *text = getenv("CASE_TEXT");
    if (!text) return 1;
    const char *cursor = text;
#ifdef BAD
    const char *end = strdup(text);
    if (!end) return 1;
    while (*end) end++;
    while (isspace((unsigned char)end[1])) end++; // expect(BAD): shown overread
#endif
    *somewhere = 1;
    while (isspace((unsigned char)*cursor)) cursor++;
    for (cursor = text; *cursor == '-';) cursor++;
    return 0;
}
