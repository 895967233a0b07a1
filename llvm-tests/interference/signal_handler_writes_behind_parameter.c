/* A function that is analysed for any caller checks *p, and a signal handler then writes the global that p points to. */
// options: --summarise-calls
// elsewhere: unproven
#include <signal.h>
#include <unistd.h>
#include "../pick.h"
static int position;
static char table[4];

static void handler(int number) { position = PICK(9, 0); }

static int get(int *p, int depth) {
    if (depth > 0) return get(p, depth - 1);
    if (*p < 0 || *p > 3) return 0;
    sleep(2);
    return table[*p]; // expect(BAD): not-safe
}

int main(int argc, char **argv) {
    signal(SIGALRM, handler);
    alarm(1);
    return get(&position, argc);
}
