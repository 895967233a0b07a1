/* Output is collected in a buffer that is emptied when it fills. */
#include <stdio.h>
#include "../pick.h"

static char pending[32];
static size_t pending_size;
static void flush(void) {
    fwrite(pending, 1, pending_size < sizeof pending ? pending_size : sizeof pending, stdout);
    pending_size = 0;
}
static void emit(char c) {
    if (pending_size >= sizeof pending + PICK(1, 0)) flush();
    pending[pending_size++] = c; // expect(BAD): shown overflow
}
int main(void) {
    for (int c; (c = getchar()) != EOF;) emit((char)c);
    flush();
    return 0;
}
