/* A thread whose body is not in the program writes what it is given, and calls what is exported for it. */
// elsewhere: unproven
// no sanitizer: the thread has no body
#include <pthread.h>
#include <unistd.h>
#include "../pick.h"
void *worker(void *counter);
static char table[4];

void report(void) {
    table[PICK(4, 3)] = 1; // expect(BAD): shown overflow
}

int main(void) {
    int position;
    pthread_t thread;
    pthread_create(&thread, 0, worker, &position);
    position = 0;
    sleep(1);
    return table[PICK(position, 0)]; // expect(BAD): not-safe
}
