/* strcpy runs from the last array of an inner struct into the outer struct's next field; the sanitizers miss it too. */
// no sanitizer: they do not see an overflow into a neighbouring member
#include <string.h>
#include "../pick.h"
struct user { int id; char name[8]; };
struct session { struct user user; long is_admin; };

int main(void) {
    struct session s = {0};
    strcpy(s.user.name, PICK("0123456789ab", "0")); // expect(BAD): definite overflow
    return s.is_admin != 0;
}
