/* A handler that sets a flag changes nothing else, and an ignored signal starts no function. */
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
#include "../pick.h"
static int stop, position;

static void on_signal(int number) { stop = position + 1; }
static void at_end(void) { position = 9; }

int main(void) {
    char table[4] = {0};
    atexit(at_end);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGINT, on_signal);
    position = PICK(4, 3);
    sleep(0);
    return table[position]; // expect(BAD): definite overread
}
