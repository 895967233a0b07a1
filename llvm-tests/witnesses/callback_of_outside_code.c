/* Only outside code calls the callback, with a packet and its length. */
// elsewhere: unproven
// unseen: parts/outside.c
// input: \x11a{17}
#include <string.h>
#include "../pick.h"

void outside_serve(void (*on_packet)(const unsigned char *, size_t));

static char name[16];

static void on_packet(const unsigned char *packet, size_t length) {
    if (length < 1 || packet[0] >= length) return;
    size_t width = packet[0];
    if (PICK(0, width > sizeof name)) return;
    memcpy(name, packet + 1, width); // expect(BAD): shown overflow
}

int main(void) {
    outside_serve(on_packet);
    return name[0];
}
