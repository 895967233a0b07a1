/* A command that the model does not know may write any number of bytes. */
// no sanitizer: fcntl has no interceptor
#define _GNU_SOURCE
#include <fcntl.h>

int main(void) {
    int owner;
    return fcntl(0, F_GETOWN_EX, &owner); // expect: not-safe
}
