/* A thread frees a buffer and says so under a mutex, and main reads it afterwards. */
#include <pthread.h>
#include <stdlib.h>
#include "../pick.h"
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int done;

static void *worker(void *p) {
    pthread_mutex_lock(&lock);
    PICK(free(p), (void)0);
    done = 1;
    pthread_mutex_unlock(&lock);
    return 0;
}

int main(void) {
    char *p = calloc(8, 1);
    pthread_t thread;
    if (!p || pthread_create(&thread, 0, worker, p)) return 0;
    for (int seen = 0; !seen;) {
        pthread_mutex_lock(&lock);
        seen = done;
        pthread_mutex_unlock(&lock);
    }
    return p[0]; // expect(BAD): not-safe // fault: lifetime
}
