/* Outside code hands a packet to a callback, which trusts the packet's length byte. */
// elsewhere: unproven
// input: \xc8A{200}
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static struct { char token[64]; unsigned size; } peer;

static ssize_t arrived(void *unused, const char *packet, size_t count) {
    (void)unused;
    if (count < 1) return 0;
    size_t stated = (unsigned char)packet[0];
    if (stated > count - 1) return count;
    if (PICK(0, stated > sizeof peer.token)) return count;
    memcpy(peer.token, packet + 1, stated); // expect(BAD): shown
    peer.size = stated;
    return count;
}

int main(void) {
    FILE *link = fopencookie(NULL, "w", (cookie_io_functions_t){.write = arrived});
    if (!link) return 1;
    for (int c; (c = getchar()) != EOF;) fputc(c, link);
    return fclose(link) != 0;
}
