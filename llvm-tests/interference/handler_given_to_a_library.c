/* A library installs the handler that it is given, which may be one of its own functions. */
// no sanitizer: it has no main
#include <signal.h>
#include <unistd.h>
#include "../pick.h"
static int position;
static char table[4];

void select_last(int number) { position = 4; }

int wait_for(void (*handler)(int)) {
    signal(SIGALRM, handler);
    position = 0;
    sleep(1);
    return table[PICK(position, 0)]; // expect(BAD): not-safe
}
