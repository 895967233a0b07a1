/* A thread that only reads its argument sees a write by the main thread. */
// elsewhere: unproven
#include <unistd.h>
#include <pthread.h>

static void *work(void *argument) {
    int *index = argument;
    char a[4];
    if (*index < 0 || *index > 3) return 0;
    usleep(400000);
    int now = *index;
    a[now] = 0; // expect: not-safe
    return 0;
}
int main(void) {
    int index = 0;
    pthread_t thread;
    pthread_create(&thread, 0, work, &index);
    usleep(200000);
    index = 4;
    pthread_join(thread, 0);
}
