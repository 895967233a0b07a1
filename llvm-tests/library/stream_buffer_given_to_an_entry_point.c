/* The caller may pass the global buffer that the stream writes. */
// options: --entry start --entry report
// no sanitizer: it has no main
#include <stdio.h>
#include "../pick.h"

char buffer[BUFSIZ];
void start(void) { setbuf(stdout, buffer); }

int report(unsigned char *first) {
    char seen[4] = {0};
    *first = 0;
    if (PICK(1, 0)) puts("text");
    return seen[*first]; // expect(BAD): not-safe
}
