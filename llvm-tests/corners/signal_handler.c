/* A handler may write between a test and the access that it guards. */
#include <signal.h>
#include <unistd.h>
#include "../pick.h"

static int slot;
static volatile sig_atomic_t fired;
static void on_alarm(int number) {
    slot = 8;
    fired = 1;
}
int main(void) {
    char bytes[8];
    signal(SIGALRM, on_alarm);
    ualarm(20000, 0);
    int checked = slot;
    if (checked < 0 || checked >= 8 || slot != checked) return 1;
    while (!fired) {}
    bytes[PICK(slot, checked)] = 0; // expect(BAD): not-safe
    return 0;
}
