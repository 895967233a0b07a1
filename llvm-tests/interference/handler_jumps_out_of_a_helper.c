/* A handler writes a static and jumps back into a helper, whose caller then reads the static. */
// elsewhere: unproven
#include <setjmp.h>
#include <signal.h>
#include <unistd.h>
#include "../pick.h"
static sigjmp_buf timeout;
static int position;

static void on_alarm(int number) {
    position = PICK(4, 3);
    siglongjmp(timeout, 1);
}

static void wait_a_while(void) {
    if (sigsetjmp(timeout, 1)) return;
    ualarm(1000, 0);
    sleep(2);
}

int main(void) {
    char table[4] = {0};
    signal(SIGALRM, on_alarm);
    position = 0;
    wait_a_while();
    return table[position]; // expect(BAD): not-safe
}
