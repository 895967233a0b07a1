/* The packet states a length that its payload does not have. */
#include <string.h>
#include <unistd.h>
#include "../pick.h"

int main(void) {
    unsigned char packet[64], reply[256];
    ssize_t got = read(0, packet, sizeof packet);
    if (got < 1) return 1;
    size_t stated = packet[0];
    if (PICK(0, stated + 1 > (size_t)got)) return 1;
    memcpy(reply, packet + 1, stated); // expect(BAD): shown overread
    return write(1, reply, stated) < 0;
}
