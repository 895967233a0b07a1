/* An early return leaves the size ahead of the buffer. */
// elsewhere: unproven
#include <stdlib.h>

struct text { char *data; size_t size; };

struct text *text_new(void) { return calloc(1, sizeof(struct text)); }

void text_replace(struct text *text, size_t size) {
#ifdef BAD
    text->size = size;
#endif
    if (size > 16) return;
    char *data = malloc(size);
    if (!data) abort();
    text->size = size;
    text->data = data;
}

void text_terminate(struct text *text) {
    if (text->size > 0) text->data[text->size - 1] = 0; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct text *text = text_new();
    text_replace(text, 16);
    text_replace(text, 17);
    text_terminate(text);
}
#endif
