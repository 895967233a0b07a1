/* A signed hash gives a negative remainder. */
// input: \xf0
#include <stdio.h>
#include "../pick.h"

enum { BUCKETS = 31 };
static int counts[BUCKETS];
int main(void) {
    signed char key[4] = {0};
    if (fread(key, 1, sizeof key, stdin) == 0) return 1;
    int hash = key[0] + 33 * key[1];
    counts[PICK(hash % BUCKETS, (unsigned)hash % BUCKETS)] = 1; // expect(BAD): shown underflow
    return 0;
}
