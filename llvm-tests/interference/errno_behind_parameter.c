/* A function that is analysed for any caller checks *p, which is errno, and a library call then changes it. */
// options: --entry get
#include <errno.h>
#include <unistd.h>
#include "../pick.h"
static char table[2];

int get(int *error) {
    if (*error != 0) return 0;
    PICK(close(-1), (void)0);
    return table[*error]; // expect(BAD): not-safe
}

int main(void) {
    errno = 0;
    return get(&errno);
}
