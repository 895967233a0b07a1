/* Each function calls the next twice, so 2^63 chains of calls lead to the access. */
// no sanitizer: no execution would end
#include "../pick.h"

static int f0(char *bytes, int at) {
    return bytes[at]; // expect(BAD): not-safe
}

#define TWICE(own, next) \
    static int f##own(char *bytes, int at) { return f##next(bytes, at) + f##next(bytes, at ^ 1); }

TWICE(1, 0) TWICE(2, 1) TWICE(3, 2) TWICE(4, 3) TWICE(5, 4) TWICE(6, 5) TWICE(7, 6)
TWICE(8, 7) TWICE(9, 8) TWICE(10, 9) TWICE(11, 10) TWICE(12, 11) TWICE(13, 12) TWICE(14, 13)
TWICE(15, 14) TWICE(16, 15) TWICE(17, 16) TWICE(18, 17) TWICE(19, 18) TWICE(20, 19) TWICE(21, 20)
TWICE(22, 21) TWICE(23, 22) TWICE(24, 23) TWICE(25, 24) TWICE(26, 25) TWICE(27, 26) TWICE(28, 27)
TWICE(29, 28) TWICE(30, 29) TWICE(31, 30) TWICE(32, 31) TWICE(33, 32) TWICE(34, 33) TWICE(35, 34)
TWICE(36, 35) TWICE(37, 36) TWICE(38, 37) TWICE(39, 38) TWICE(40, 39) TWICE(41, 40) TWICE(42, 41)
TWICE(43, 42) TWICE(44, 43) TWICE(45, 44) TWICE(46, 45) TWICE(47, 46) TWICE(48, 47) TWICE(49, 48)
TWICE(50, 49) TWICE(51, 50) TWICE(52, 51) TWICE(53, 52) TWICE(54, 53) TWICE(55, 54) TWICE(56, 55)
TWICE(57, 56) TWICE(58, 57) TWICE(59, 58) TWICE(60, 59) TWICE(61, 60) TWICE(62, 61) TWICE(63, 62)

int main(int argc, char **argv) {
    char bytes[PICK(3, 4)] = {0};
    return f63(bytes, argc & 3);
}
