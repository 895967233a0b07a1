/* A write to the next field leaves a string its null. */
// options: --summarise-calls
#include <string.h>
#include "../pick.h"

struct user { char name[4]; char grade; };
static void promote(struct user *user) {
    user->grade = 'a';
    *PICK(&user->name[3], &user->grade) = 'b';
}
int main(void) {
    struct user user = {"abc", 0};
    promote(&user);
    return strlen(user.name); // expect(BAD): not-safe
}
