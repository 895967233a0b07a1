/* A thread's start function is a variable and its argument is a named function, so only the argument counts as a thread. */
// elsewhere: unproven
#include <pthread.h>
#include <unistd.h>
#include "../pick.h"
static int position;

static void job(void) {}

static void *worker(void *argument) {
    usleep(50000);
    position = PICK(9, 0);
    return 0;
}

static void spawn(void *(*start)(void *)) {
    pthread_t thread;
    pthread_create(&thread, 0, start, (void *)job);
}

int main(void) {
    char table[4] = {0};
    spawn(worker);
    position = 0;
    usleep(500000);
    return table[position]; // expect(BAD): not-safe
}
