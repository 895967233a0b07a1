/* A step back from an array field may end at the first member of the struct, which is smaller than the field. */
// options: --summarise-calls
// elsewhere: unproven
#include <stddef.h>

struct header { int slot; };
struct record { struct header header; char name[8]; int flags; };
static void advance(char *name) {
    ((struct header *)(name - offsetof(struct record, name)))->slot = 8;
}
int main(void) {
    char bytes[8];
    struct record record = {0};
    advance(record.name);
    bytes[record.header.slot] = 0; // expect: not-safe
    return 0;
}
