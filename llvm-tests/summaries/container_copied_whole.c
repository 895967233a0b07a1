/* After container_of from an array field, a copy of the struct takes the pointers outside the field too. */
// elsewhere: unproven
#include <stddef.h>

struct command { void (*run)(int); char name[8]; int flags; };
static char bytes[8];
static void mark(int slot) {
    bytes[slot] = 1; // expect: not-safe
}
static char *volatile current;
int main(void) {
    struct command command = {mark};
    current = command.name;
    struct command copy = *(struct command *)(current - offsetof(struct command, name));
    copy.run(8);
    return 0;
}
