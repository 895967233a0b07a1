/* The destructor of a thread's key writes a static while main runs. */
// elsewhere: unproven
#include <pthread.h>
#include <unistd.h>
#include "../pick.h"
static pthread_key_t key;
static int position;

static void destroy(void *value) { position = PICK(4, 3); }

static void *worker(void *value) {
    usleep(50000);
    pthread_setspecific(key, &key);
    return 0;
}

int main(void) {
    char table[4] = {0};
    pthread_t thread;
    pthread_key_create(&key, destroy);
    pthread_create(&thread, 0, worker, 0);
    position = 0;
    usleep(300000);
    return table[position]; // expect(BAD): not-safe
}
