/* A helper needs `count` bytes, and each of its callers has to have them. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct text { char *data; size_t size; };

struct text *text_new(unsigned short size) {
    char *data = malloc(size);
    if (!data) return NULL;
    struct text *text = malloc(sizeof *text);
    if (!text) return NULL;
    text->data = data;
    text->size = size;
    return text;
}

static void fill(char *out, size_t count) {
    for (size_t at = 0; at < count; at++)
        out[at] = ' '; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

void text_blank(struct text *text) { fill(text->data, text->size); }

void text_blank_tail(struct text *text) {
    if (text->size > 0) fill(text->data + 1, text->size - PICK(0, 1));
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct text *text = text_new(4);
    text_blank(text);
    text_blank_tail(text);
}
#endif
