/* A frame goes to its handler through an exported table, after a libc call with no model. */
// input: \x07A{200}
#include <string.h>
#include <syslog.h>
#include <unistd.h>
#include "../pick.h"

static int on_name(const unsigned char *body, int size) {
    char name[64];
    if (size < 1) return 1;
    if (PICK(0, size > (int)sizeof name)) return 1;
    memcpy(name, body, size); // expect(BAD): shown
    return name[0] == 'x';
}

static int on_ping(const unsigned char *body, int size) { return size > 0 && body[0]; }

struct service { int tag; int (*take)(const unsigned char *, int); };
struct service services[] = {{3, on_ping}, {7, on_name}, {0, 0}};

int main(void) {
    unsigned char frame[512];
    setlogmask(LOG_UPTO(LOG_INFO));
    int got = (int)read(0, frame, sizeof frame);
    if (got < 1) return 1;
    for (int i = 0; i < 2; i++)
        if (services[i].tag == frame[0]) return services[i].take(frame + 1, got - 1);
    return 0;
}
