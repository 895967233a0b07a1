/* A thread that waits sees what main has done meanwhile, though no unknown code can call main. */
// elsewhere: unproven
#include <pthread.h>
#include <stdlib.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static char *job;
static void *work(void *unused) {
    char *own = malloc(4);
    if (!own) exit(1);
    pthread_mutex_lock(&lock);
    job = own;
    pthread_cond_signal(&changed);
    while (job) pthread_cond_wait(&changed, &lock);
    pthread_mutex_unlock(&lock);
    own[0] = 1; // expect: not-safe // fault: lifetime
    return NULL;
}
int main(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, work, NULL);
    pthread_mutex_lock(&lock);
    while (!job) pthread_cond_wait(&changed, &lock);
    free(job);
    job = NULL;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&lock);
    return pthread_join(thread, NULL);
}
