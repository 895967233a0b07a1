/* read returns -1 when it fails. */
#include <unistd.h>
#include "../pick.h"

int main(void) {
    char data[16];
    ssize_t got = read(99, data, sizeof data - 1);
    if (PICK(0, got < 0)) got = 0;
    data[got] = '\0'; // expect(BAD): shown underflow
    return 0;
}
