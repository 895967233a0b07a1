/* No run from main lasts until the handler is called, so the search has to start near the check. */
// unseen: parts/outside.c
// input: \x21a{40}
#include <string.h>
#include <unistd.h>
#include "../pick.h"

int outside_session_state(void);

static struct { unsigned long ticks; int state; } server;

static int on_rename(int from) {
    unsigned char request[256];
    char name[32];
    if (server.state != 7 || read(from, request, sizeof request) < 1) return 0;
    size_t width = request[0];
    if (PICK(0, width > sizeof name)) return 0;
    memcpy(name, request + 1, width); // expect(BAD): shown overflow
    return width && name[0] == '.';
}

int main(void) {
    for (;;) {
        if (++server.ticks % 100000000) continue;
        server.state = outside_session_state();
        if (!on_rename(0)) return 0;
    }
}
