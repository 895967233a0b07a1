/* A summarised call writes a header before an array field, by a variable offset, and the caller keeps the old value. */
// options: --summarise-calls
// elsewhere: unproven
#include <stddef.h>
#include "../pick.h"
struct header { int position; };
struct message { struct header header; char data[32]; int tail; };

static void set(char *data, size_t offset) { ((struct header *)(data - offset))->position = PICK(9, 1); }

int main(void) {
    char table[4] = {0};
    struct message m = {{0}};
    set(m.data, offsetof(struct message, data));
    return table[m.header.position]; // expect(BAD): not-safe
}
