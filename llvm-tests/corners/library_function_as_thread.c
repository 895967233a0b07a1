/* A thread starts in a library function, whose reads nothing checks. */
// elsewhere: unproven
#include <stdio.h>
#include <pthread.h>

int main(void) {
    static char text[2] = "ab";
    pthread_t thread;
    pthread_create(&thread, 0, (void *(*)(void *))puts, text); // expect: not-safe
    pthread_join(thread, 0);
}
