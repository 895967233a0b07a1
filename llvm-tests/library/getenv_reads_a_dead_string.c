/* getenv reads the strings that putenv was given, so they have to be alive. */
// no sanitizer: the library's own reads of the environment are not instrumented
#include <stdlib.h>
#include "../pick.h"

static void set(void) {
    static char lasting[] = "CASE_NAME=a";
    char local[] = "CASE_NAME=a";
    putenv(PICK(local, lasting));
}

int main(void) {
    set();
    return getenv("CASE_NAME") == NULL; // expect(BAD): not-safe
}
