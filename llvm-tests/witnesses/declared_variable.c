/* A driver that is not seen fills the packet. Only a file of models can say that it is input. */
// options: --models llvm-tests/witnesses/parts/inputs.models
// elsewhere: unproven
// no sanitizer: it has no main
#include <string.h>

extern unsigned char packet[128];
extern unsigned char packet_length;
char name[32];

void on_packet(void) {
    if (packet_length < 2 || packet[0] != 'N' || packet[1] > 126) return;
    unsigned length = packet[1];
#ifndef BAD
    if (length > sizeof name) return;
#endif
    memcpy(name, packet + 2, length); // expect(BAD): shown overflow
}
