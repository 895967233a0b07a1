/* A thread reads through its argument a global that another thread writes by name. */
// elsewhere: unproven
#include <unistd.h>
#include <pthread.h>

static int slot;
static void *writer(void *unused) { usleep(200000); slot = 4; return 0; }
static void *reader(void *argument) {
    int *index = argument;
    char a[4];
    if (*index < 0 || *index > 3) return 0;
    usleep(400000);
    int now = *index;
    a[now] = 0; // expect: not-safe
    return 0;
}
int main(void) {
    pthread_t one, two;
    pthread_create(&one, 0, reader, &slot);
    pthread_create(&two, 0, writer, 0);
    pthread_join(one, 0);
}
