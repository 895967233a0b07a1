/* The buffer goes with its function, and the stream stays open. */
// no sanitizer: the library's own accesses to the buffer are not instrumented
#include <stdio.h>
#include "../pick.h"

static FILE *write_header(void) {
    char buffer[BUFSIZ];
    FILE *file = tmpfile();
    if (!file) return NULL;
    setbuf(file, buffer);
    fputs("header", file);
    if (PICK(0, 1)) fclose(file);
    return PICK(file, stdout);
}

int main(void) {
    FILE *file = write_header();
    if (file) fputs("body", file); // expect(BAD): not-safe // fault: lifetime
    return 0;
}
