/* container_of leads out of an array field also where the index of the struct is not known. */
// options: --summarise-calls
// elsewhere: unproven
#include <stddef.h>

struct user { int slot; char name[8]; int age; };
static void advance(char *name) { ((struct user *)(name - offsetof(struct user, name)))->slot = 8; }
int main(int count, char **arguments) {
    char bytes[8];
    struct user users[2] = {0};
    advance(users[count & 1].name);
    bytes[users[1].slot] = 0; // expect: not-safe
    return 0;
}
