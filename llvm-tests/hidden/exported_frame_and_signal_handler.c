/* A length byte comes from an exported frame, and an unrelated signal handler calls a function with no model. */
// input: \xc8A{200}
#include <signal.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>
#include "../pick.h"

unsigned char frame[512];

static void hang_up(int number) {
    (void)number;
    tcsendbreak(-1, 0);
}

int main(void) {
    char label[32];
    signal(SIGTERM, hang_up);
    if (read(0, frame, sizeof frame) < 1) return 1;
    size_t width = frame[0];
    if (PICK(0, width > sizeof label)) return 1;
    memcpy(label, frame + 1, width); // expect(BAD): shown
    return write(1, label, width) < 0;
}
