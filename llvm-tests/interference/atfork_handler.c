/* A pthread_atfork handler writes a static during fork. */
// elsewhere: unproven
#include <pthread.h>
#include <unistd.h>
#include "../pick.h"
static int position;

static void after_fork(void) { position = PICK(9, 0); }

int main(void) {
    char table[4] = {0};
    pthread_atfork(0, after_fork, 0);
    position = 0;
    if (fork() == 0) _exit(0);
    return table[position]; // expect(BAD): not-safe
}
