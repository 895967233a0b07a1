/* read can fill the whole buffer. */
#include <stdio.h>
#include <unistd.h>
#include "../pick.h"

int main(void) {
    char data[32];
    ssize_t got = read(0, data, sizeof data - PICK(0, 1));
    if (got < 0) return 1;
    data[got] = '\0'; // expect(BAD): shown overflow
    puts(data);
    return 0;
}
