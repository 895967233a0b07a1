/* Only a long run of escapes fills the buffer, so the search has to repeat the piece that one iteration reads. */
// input: <%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41%41>
// elsewhere: unproven
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

struct text { char *start; size_t used, room; };

static void make_room(struct text *text) {
    if (text->used < text->room) return;
    text->start = realloc(text->start, text->room *= 2);
    if (!text->start) exit(1);
}

int main(void) {
    char line[512] = "";
    struct text text = {malloc(32), 0, 32};
    if (!text.start || !fgets(line, 500, stdin) || line[0] != '<') return 1;
    for (char *next = line + 1; *next && *next != '>'; next++) {
        if (*next == '%') {
            if (!isxdigit((unsigned char)next[1]) || !isxdigit((unsigned char)next[2])) return 1;
            next += 2;
#ifdef BAD
            text.start[text.used++] = '?'; // expect(BAD): shown overflow
#else
            make_room(&text);
            text.start[text.used++] = '?';
#endif
        } else {
            make_room(&text);
            text.start[text.used++] = *next;
        }
    }
    return 0;
}
