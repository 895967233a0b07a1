/* No input makes the read fail, but the system may, and its -1 is then an index. */
// no sanitizer: the read does not fail in a test
#include <unistd.h>
#include "../pick.h"

int main(void) {
    char text[32];
    ssize_t got = read(0, text, sizeof text - 1);
    if (PICK(got == 0, got <= 0)) return 1;
    text[got] = 0; // expect(BAD): shown underflow
    return text[0];
}
