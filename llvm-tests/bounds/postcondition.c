/* A helper's result is at most its argument. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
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

static size_t clamp(size_t wanted, size_t limit) {
    if (wanted > limit) return limit + PICK(1, 0);
    return wanted;
}

void text_clear(struct text *text, size_t wanted) {
    size_t count = clamp(wanted, text->size);
    memset(text->data, 0, count); // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    text_clear(text_new(4), 9);
}
#endif
