/* The second look-up overwrites the first one's record. */
// no sanitizer: the fault depends on the users of the machine
#include <pwd.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char name[5];
    struct passwd *first = getpwuid(0);
    if (!first || strlen(first->pw_name) >= sizeof name) return 1;
    if (PICK(1, 0)) getpwuid(1);
    strcpy(name, first->pw_name); // expect(BAD): not-safe
    return 0;
}
