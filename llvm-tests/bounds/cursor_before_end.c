/* A cursor stays between the start and the end of its buffer. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct reader { unsigned char *cursor, *end; };

struct reader *reader_new(unsigned short size) {
    unsigned char *bytes = calloc(size, 1);
    if (!bytes) return NULL;
    struct reader *reader = malloc(sizeof *reader);
    if (!reader) return NULL;
    reader->cursor = bytes;
    reader->end = bytes + size;
    return reader;
}

int reader_next(struct reader *reader) {
    if (PICK(reader->cursor > reader->end, reader->cursor >= reader->end)) return -1;
    return *reader->cursor++; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct reader *reader = reader_new(1);
    reader_next(reader);
    reader_next(reader);
}
#endif
