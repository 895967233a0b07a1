/* A length byte comes from a frame that a driver fetched byte by byte from a volatile register. */
// input: \xc8A{200}
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static volatile unsigned char data_port;
static unsigned char frame[260];
static struct { unsigned char body[48]; unsigned used; } inbox;

static unsigned char clock_in(void) {
    data_port = (unsigned char)getchar();
    return data_port;
}

int main(void) {
    for (unsigned i = 0; i < sizeof frame; i++) frame[i] = clock_in();
    unsigned width = frame[0];
    if (PICK(0, width > sizeof inbox.body)) return 1;
    memcpy(inbox.body, frame + 1, width); // expect(BAD): shown
    inbox.used = width;
    return fwrite(&inbox, sizeof inbox, 1, stdout) != 1;
}
