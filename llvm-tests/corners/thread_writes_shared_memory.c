/* A thread may write between a test and the access that it guards. */
// elsewhere: unproven
#include <pthread.h>
#include <stddef.h>
#include "../pick.h"

struct shared { int slot; _Atomic int stage; };
static void *work(void *argument) {
    struct shared *shared = argument;
    while (shared->stage != 1) {}
    shared->slot = 8;
    shared->stage = 2;
    return NULL;
}
int main(void) {
    char bytes[8];
    static struct shared shared;
    pthread_t thread;
    if (pthread_create(&thread, NULL, work, &shared) != 0) return 1;
    shared.slot = 0;
    shared.stage = 1;
    while (shared.stage != 2) {}
    bytes[shared.slot & PICK(15, 7)] = 0; // expect(BAD): not-safe
    return pthread_join(thread, NULL);
}
