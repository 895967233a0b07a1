/* A handler has the library put a longer text where main has just measured one. */
// elsewhere: unproven
#include <arpa/inet.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

static void on_alarm(int number) { inet_ntoa((struct in_addr){0xffffffff}); }

int main(void) {
    char copy[8], *text = inet_ntoa((struct in_addr){0});
    signal(SIGALRM, on_alarm);
    if (strlen(text) >= sizeof copy) return 0;
    ualarm(1000, 0);
    sleep(1);
#ifdef BAD
    strcpy(copy, text); // expect(BAD): not-safe
#endif
    return 0;
}
