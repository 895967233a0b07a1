/* A summarised call fills a whole struct from its array member, by an offset and a size that it is given. */
// options: --summarise-calls
// elsewhere: unproven
#include <stddef.h>
#include <string.h>
#include "../pick.h"
static struct entry { int position; char name[8]; long tail; } entry;

static void load(char *name, size_t offset, size_t bytes, const void *source) { memcpy(name - offset, source, bytes); }

int main(void) {
    char table[4] = {0};
    struct entry stored = {PICK(9, 1)};
    load(entry.name, offsetof(struct entry, name), sizeof entry, &stored);
    return table[entry.position]; // expect(BAD): not-safe
}
