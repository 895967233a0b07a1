/* A state machine of 50 labels. Its gotos make some 20 irreducible loops, one inside another. */
#include <stdio.h>

#include "../pick.h"

#define STATE(own, next) l##own: seen[steps++ & 63] = 0; if (getchar() == 200 + own) goto l##next;

int main(void) {
    char seen[64];
    unsigned steps = 0;
    STATE(0, 11) STATE(1, 48) STATE(2, 35) STATE(3, 22) STATE(4, 9)
    STATE(5, 46) STATE(6, 33) STATE(7, 20) STATE(8, 7) STATE(9, 44)
    STATE(10, 31) STATE(11, 18) STATE(12, 5) STATE(13, 42) STATE(14, 29)
    STATE(15, 16) STATE(16, 3) STATE(17, 40) STATE(18, 27) STATE(19, 14)
    STATE(20, 1) STATE(21, 38) STATE(22, 25) STATE(23, 12) STATE(24, 49)
    STATE(25, 36) STATE(26, 23) STATE(27, 10) STATE(28, 47) STATE(29, 34)
    STATE(30, 21) STATE(31, 8) STATE(32, 45) STATE(33, 32) STATE(34, 19)
    STATE(35, 6) STATE(36, 43) STATE(37, 30) STATE(38, 17) STATE(39, 4)
    STATE(40, 41) STATE(41, 28) STATE(42, 15) STATE(43, 2) STATE(44, 39)
    STATE(45, 26) STATE(46, 13) STATE(47, 0) STATE(48, 37) STATE(49, 24)
    seen[(steps & 63) + PICK(14, 0)] = 0; // expect(BAD): not-safe
    return 0;
}
