/* An invariant may be broken between two stores, but not at a call that relies on it. */
// elsewhere: unproven
#include <stdlib.h>

struct text { char *data; size_t size; };

struct text *text_new(void) { return calloc(1, sizeof(struct text)); }

void text_terminate(struct text *text) {
    if (text->size > 0) text->data[text->size - 1] = 0; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

void text_replace(struct text *text, unsigned short size) {
    char *data = malloc(size);
    if (!data) return;
    text->data = data;
#ifdef BAD
    text_terminate(text);
#endif
    text->size = size;
    text_terminate(text);
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct text *text = text_new();
    text_replace(text, 8);
    text_replace(text, 4);
}
#endif
