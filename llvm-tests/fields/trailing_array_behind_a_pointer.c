/* A function fills the last array of a struct that is the first member of a heap block. */
// no sanitizer: they do not see an overflow into a neighbouring member
#include <stdlib.h>
#include <string.h>
#include "../pick.h"
struct user { int id; char name[8]; };
struct session { struct user user; long is_admin; };

static void rename_user(struct user *user) {
    strcpy(user->name, PICK("0123456789", "0123456")); // expect(BAD): definite overflow
}

int main(void) {
    struct session *session = malloc(sizeof *session);
    if (!session) return 1;
    rename_user(&session->user);
    free(session);
    return 0;
}
