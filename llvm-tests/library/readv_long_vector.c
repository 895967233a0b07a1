/* A vector too long to unroll still overwrites what its pieces point to. */
// elsewhere: unproven
// input: a{40}
#include <sys/uio.h>

static void receive(struct iovec *pieces) { readv(0, pieces, 20); }

int main(void) {
    unsigned char index = 0, table[4] = {0};
    struct iovec pieces[20] = {[19] = {&index, 1}};
    receive(pieces);
    return table[index]; // expect: not-safe
}
