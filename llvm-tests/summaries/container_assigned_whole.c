/* After container_of from an array field, an assignment covers the struct without naming a member. */
// elsewhere: unproven
#include <stddef.h>

struct user { int slot; char name[8]; int age; };
static char *volatile current;
int main(void) {
    char bytes[8];
    struct user user = {0}, other = {8};
    current = user.name;
    *(struct user *)(current - offsetof(struct user, name)) = other;
    bytes[user.slot] = 0; // expect: not-safe
    return 0;
}
