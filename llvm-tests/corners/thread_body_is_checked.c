/* A function that only a thread runs is reachable. */
#include <pthread.h>
#include <stddef.h>
#include "../pick.h"

static char results[8];
static void *work(void *argument) {
    results[PICK(8, 7)] = 1; // expect(BAD): not-safe
    return NULL;
}
int main(void) {
    pthread_t thread;
    return pthread_create(&thread, NULL, work, NULL) || pthread_join(thread, NULL);
}
