/* A deep nest is proved within its budget, and a fault at its bottom is shown. */
// no sanitizer: it runs too long
#include <stdlib.h>
#include "../pick.h"

#define LOOP(i) for (int i = 0; i < 64 && rand(); i++) if ((marks[i] = 1))
#define FOUR(i) LOOP(i##0) LOOP(i##1) LOOP(i##2) LOOP(i##3)

int main(void) {
    char marks[64] = {0}, last[PICK(63, 64)];
    FOUR(a) FOUR(b) FOUR(c) FOUR(d) FOUR(e) {
        last[e3] = 0; // expect(BAD): shown overflow
    }
    return marks[0];
}
