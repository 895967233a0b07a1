/* Standard output is flushed after main has returned. */
// no sanitizer: the library's own accesses to the buffer are not instrumented
#include <stdio.h>
#include "../pick.h"

int main(void) {
    static char lasting[BUFSIZ];
    char local[BUFSIZ];
    setbuf(stdout, PICK(local, lasting)); // expect(BAD): not-safe
    puts("late");
    return 0;
}
