/* A signal arrives between the test of the index and its use. */
// elsewhere: unproven
#include <signal.h>
#include <unistd.h>
#include "../pick.h"

static volatile sig_atomic_t slot;
static char slots[8];

static void on_alarm(int number) {
    (void)number;
    slot = PICK(8, 7);
}

int main(void) {
    signal(SIGALRM, on_alarm);
    ualarm(50000, 0);
    if (slot > 7) return 1;
    sleep(1);
    slots[slot] = 1; // expect(BAD): shown overflow
    return 0;
}
