/* A callback is loaded from a header before an array field, by a variable offset, and reads a global that its caller set. */
#include <stddef.h>
#include "../pick.h"
static int position;
static char table[4];

static void callback(void) {
    table[position] = 1; // expect(BAD): definite overflow
}

struct header { void (*run)(void); };
struct message { struct header header; char data[32]; int tail; };

static void fire(char *data, size_t offset) { ((struct header *)(data - offset))->run(); }

int main(void) {
    struct message m = {{callback}};
    position = PICK(4, 0);
    fire(m.data, offsetof(struct message, data));
    return 0;
}
