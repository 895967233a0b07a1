/* A thread started by thrd_create writes a global. */
// elsewhere: unproven
#include <unistd.h>
#include <threads.h>

static int slot;
static int work(void *unused) { usleep(100000); slot = 4; return 0; }
int main(void) {
    char a[4];
    thrd_t thread;
    thrd_create(&thread, work, 0);
    slot = 0;
    usleep(400000);
    a[slot] = 0; // expect: not-safe
}
