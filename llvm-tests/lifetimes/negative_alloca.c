/* alloca of a negative input passes an upper guard, and the write is called safe. */
// input: -1
#include <alloca.h>
#include <stdio.h>
#include "../pick.h"
int main(void) {
    long n;
    if (scanf("%ld", &n) != 1 || n > 64 || n == 0 || PICK(0, n < 0)) return 0;
    char *p = alloca(n);
    p[0] = 1; // expect(BAD): not-safe
    return 0;
}
