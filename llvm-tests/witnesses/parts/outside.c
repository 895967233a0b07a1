#include <stdio.h>

unsigned outside_capacity = 16;

void outside_serve(void (*on_packet)(const unsigned char *, size_t)) {
    unsigned char packet[512];
    on_packet(packet, fread(packet, 1, sizeof packet, stdin));
}

int outside_is_slot(int slot) { return slot >= 0 && slot < 16; }

int outside_session_state(void) { return 7; }
