/* A ring starts elsewhere than at 0 only once it is full, which no linear fact says. */
// elsewhere: unproven
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROOM 256

int main(void) {
    size_t total = getchar() & 255;
    total += getchar() & 255;
    size_t next = total % ROOM, kept = total < ROOM ? total : ROOM;
    size_t oldest = (next + ROOM - kept) % ROOM;
    char *older = malloc(kept);
    if (older && oldest != 0) memset(older, 0, ROOM - oldest);
    free(older);
    return 0;
}
