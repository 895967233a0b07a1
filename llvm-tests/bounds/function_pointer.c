/* A precondition is checked at a call through a table. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct page { char *data; size_t size; };

struct page *page_new(unsigned short size) {
    char *data = malloc(size);
    if (!data) return NULL;
    struct page *page = malloc(sizeof *page);
    if (!page) return NULL;
    page->data = data;
    page->size = size;
    return page;
}

static void mark_first(char *data, size_t size) {
    if (size > 0) data[0] = 1;
}

static void mark_last(char *data, size_t size) {
    if (size > 0) data[size - PICK(0, 1)] = 1; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

static void (*const markers[2])(char *, size_t) = {mark_first, mark_last};

void page_mark(struct page *page, unsigned how) { markers[how & 1](page->data, page->size); }

#if __has_feature(address_sanitizer)
int main(void) {
    page_mark(page_new(4), 1);
}
#endif
