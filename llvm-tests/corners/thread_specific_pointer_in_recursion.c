/* A summary has to know that an unknown result of a model may point to the program's memory. */
// elsewhere: unproven
#include <pthread.h>
#include <stdlib.h>

static void bump(pthread_key_t key, int depth) {
    if (depth > 0) bump(key, depth - 1 - (rand() & 1));
    else *(int *)pthread_getspecific(key) = 4;
}

int main(void) {
    char flags[4];
    int index;
    pthread_key_t key;
    pthread_key_create(&key, NULL);
    pthread_setspecific(key, &index);
    index = 0;
    bump(key, 100 + rand() % 1000);
    flags[index] = 0; // expect: not-safe
    return 0;
}
