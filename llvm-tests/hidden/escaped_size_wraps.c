/* One pass counts the characters that will expand, and the size made from that count wraps. */
// elsewhere: unproven
// input: &{14000}
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    static char text[20000];
    size_t size = fread(text, 1, sizeof text, stdin), marks = 0;
    for (size_t i = 0; i < size; i++)
        if (text[i] == '&') marks++;
    size_t need = size + 4 * marks + 1;
    char *page = malloc(PICK((unsigned short)need, need));
    if (!page) return 1;
    size_t at = 0;
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '&') {
            memcpy(page + at, "&amp;", 5); // expect(BAD): not-safe
            at += 5;
        } else {
            page[at++] = text[i];
        }
    }
    fwrite(page, 1, at, stdout);
    free(page);
    return 0;
}
