/* An address that is written to a pipe comes back. */
// elsewhere: unproven
#include <unistd.h>

int main(void) {
    char a[4];
    int ends[2], slot = 0, *sent = &slot, *received;
    if (pipe(ends)) return 0;
    write(ends[1], &sent, sizeof sent);
    read(ends[0], &received, sizeof received);
    *received = 4;
    a[slot] = 0; // expect: not-safe
}
