/* pthread_create is called through a pointer. */
// elsewhere: unproven
#include <unistd.h>
#include <pthread.h>

static int slot;
static void *work(void *unused) { usleep(100000); slot = 4; return 0; }
static __typeof__(pthread_create) *spawn = pthread_create;
int main(void) {
    char a[4];
    pthread_t thread;
    spawn(&thread, 0, work, 0);
    usleep(400000);
    a[slot] = 0; // expect: not-safe
}
