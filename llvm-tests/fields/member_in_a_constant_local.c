/* A `const` local that points to a global's member is replaced by its value too. */
// no sanitizer: they do not see an overflow into a neighbouring member
#include "../pick.h"
static struct { char name[4]; int count; } record;

int main(void) {
    char *const name = record.name;
    name[PICK(4, 3)] = 1; // expect(BAD): not-safe
    return record.count;
}
