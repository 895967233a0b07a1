/* A guard on the signed reading of a wide value also bounds its low half. */
// no sanitizer: the exponent is not in its input
#include <stdio.h>
#include "../pick.h"

static const char scales[21] = {0};

static int scale(int exponent) {
    return scales[exponent + 10]; // expect(BAD): shown overread
}

int main(void) {
    unsigned long raw = 0;
    for (int i = 0; i < 8; i++) raw = raw << 8 | (unsigned char)getchar();
    if ((long)raw < -10 || (long)raw > PICK(11, 10)) return 0;
    return scale(raw);
}
