/* readlink may fill its buffer, and writes no terminator. */
#include <unistd.h>
#include "../pick.h"

int main(void) {
    char target[4];
    ssize_t length = readlink("/proc/self/exe", target, sizeof target - PICK(0, 1));
    if (length < 0) return 1;
    target[length] = '\0'; // expect(BAD): shown overflow
    return 0;
}
