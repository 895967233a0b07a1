#include <stdio.h>
#include <string.h>

int main(void) {
    unsigned char packet[256];
    char name[32];
    size_t got = fread(packet, 1, sizeof packet, stdin);
    if (got < 5 || memcmp(packet, "NAME", 4) != 0) return 1;
    size_t length = packet[4];
    if (length > got - 5) return 1;
    memcpy(name, packet + 5, length);
    return name[0];
}
