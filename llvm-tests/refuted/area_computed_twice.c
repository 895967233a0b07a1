/* The size of a picture is multiplied out once for malloc and again for the loop that fills it. */
// elsewhere: unproven
#include <stdio.h>
#include <stdlib.h>

struct picture { unsigned short across, down; unsigned *dots; };

static void wash(struct picture *picture, unsigned shade) {
    unsigned *dot = picture->dots;
    for (long left = (long)picture->across * picture->down; left-- > 0;) *dot++ = shade;
}

int main(void) {
    struct picture picture;
    unsigned char head[4];
    if (fread(head, 1, 4, stdin) != 4) return 1;
    picture.across = (head[0] & 3) << 8 | head[1];
    picture.down = (head[2] & 3) << 8 | head[3];
    if (!(picture.dots = malloc(4 * (long)picture.down * (long)picture.across))) return 1;
    wash(&picture, 7);
    free(picture.dots);
    return 0;
}
