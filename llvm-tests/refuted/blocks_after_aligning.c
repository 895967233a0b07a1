/* After at most 7 bytes of alignment, at least one whole block is left, so the count of blocks is not 0. */
// elsewhere: unproven
#include <stdint.h>
#include <stdio.h>

static unsigned digest(const unsigned char *at, size_t left) {
    unsigned sum = 0;
    if (left >= 32 + 7) {
        while (left && ((uintptr_t)at & 7)) sum += *at++, left--;
        size_t blocks = left / 32;
        left -= blocks * 32;
        while (--blocks) sum += at[0] + at[31], at += 32;
        sum ^= at[0] + at[31], at += 32;
    }
    while (left--) sum += *at++;
    return sum;
}

int main(void) {
    unsigned char data[64];
    size_t got = fread(data, 1, sizeof data, stdin);
    if (got < 1 || data[0] >= got) return 1;
    return digest(data + data[0], got - data[0]) == 1;
}
