/* A copy of a volatile struct is a volatile llvm.memcpy, and what it reads can have changed. */
#define _GNU_SOURCE
#include <signal.h>
#include <unistd.h>
struct status { int count, flags; };
static volatile struct status status;
static void on_alarm(int n) { status.count = 4; }
int main(void) {
    char buf[4];
    sigset(SIGALRM, on_alarm);
    status.count = 0;
    alarm(1);
    sleep(2);
    struct status now = status;
#ifndef BAD
    if (now.count < 0 || now.count >= 4) return 0;
#endif
    buf[now.count] = 0; // expect(BAD): not-safe
    return 0;
}
