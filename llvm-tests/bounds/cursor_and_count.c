/* A cursor has as many bytes left as the member beside it says, if both move in step. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

struct writer { char *cursor; size_t left; };

struct writer *writer_new(unsigned short size) {
    char *bytes = malloc(size);
    if (!bytes) return NULL;
    struct writer *writer = malloc(sizeof *writer);
    if (!writer) return NULL;
    writer->cursor = bytes;
    writer->left = size;
    return writer;
}

void writer_skip(struct writer *writer) {
    if (writer->left < 2) return;
    writer->cursor += 2;
    writer->left -= PICK(1, 2);
}

void writer_mark(struct writer *writer) {
    memset(writer->cursor, 0, writer->left); // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct writer *writer = writer_new(2);
    writer_skip(writer);
    writer_mark(writer);
}
#endif
