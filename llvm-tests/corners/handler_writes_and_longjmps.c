/* A signal handler that never returns writes a global, and jumps back. */
// elsewhere: unproven
#include <unistd.h>
#include <signal.h>
#include <setjmp.h>

static sigjmp_buf back;
static int slot;
static char a[4];
static void on_alarm(int number) { slot = 4; siglongjmp(back, 1); }
int main(void) {
    if (sigsetjmp(back, 1))
        return a[slot]; // expect: not-safe
    signal(SIGALRM, on_alarm);
    alarm(1);
    sleep(3);
}
