/* A length assembled from four input bytes is checked against the buffer, yet the loop that it bounds is said to overflow. */
// elsewhere: unproven
#include <stdio.h>
#define ROOM 300000
#define NEXT if ((got = getchar()) != (byte = (unsigned char)got)) break
int main(void)
{
    unsigned char record[ROOM], byte;
    int got;
    for (;;) {
        unsigned long size;
        NEXT; size = byte; size <<= 8;
        NEXT; size += byte; size <<= 8;
        NEXT; size += byte; size <<= 8;
        NEXT; size += byte;
        if (size >= ROOM - 10) break;
        for (unsigned at = 6; at < size + 10; at++) {
            NEXT;
            record[at] = byte;
        }
    }
    return 0;
}
