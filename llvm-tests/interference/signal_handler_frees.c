/* A signal handler frees a buffer while main sleeps, and main then reads it through its own pointer. */
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
#include "../pick.h"
static char *config;

static void handler(int number) { PICK(free(config), (void)0); }

int main(void) {
    char *p = calloc(8, 1);
    if (!p) return 0;
    config = p;
    signal(SIGALRM, handler);
    alarm(1);
    sleep(2);
    return p[0]; // expect(BAD): not-safe // fault: lifetime
}
