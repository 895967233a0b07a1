/* glibc's error calls the hook in error_print_progname, which writes a static. */
// elsewhere: unproven
#include <error.h>
#include "../pick.h"

static int at;
static void prefix(void) { at = PICK(4, 3); }
int main(void) {
    char table[4] = {0};
    error_print_progname = prefix;
    at = 0;
    error(0, 0, "note");
    return table[at]; // expect(BAD): not-safe
}
