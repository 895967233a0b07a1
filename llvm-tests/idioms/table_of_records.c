/* A global table has a count of the records in use. */
#include <stdio.h>
#include "../pick.h"

struct user { char name[12]; int id; };
static struct user users[4];
static int user_count;
static int add_user(const char *name) {
    if (user_count >= 4 + PICK(1, 0)) return -1;
    struct user *user = &users[user_count];
    snprintf(user->name, sizeof user->name, "%s", name); // expect(BAD): shown overflow
    user->id = user_count++; // expect(BAD): shown overflow
    return 0;
}
int main(void) {
    char line[12];
    while (fgets(line, sizeof line, stdin) && add_user(line) == 0) {}
    return 0;
}
