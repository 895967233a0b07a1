/* A length byte comes from a frame that was received through an I/O vector, as with recvmsg. */
// input: \xc8A{200}
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>
#include "../pick.h"

int main(void) {
    unsigned char frame[512] = {0};
    char station[16];
    struct iovec piece = {frame, sizeof frame};
    if (readv(0, &piece, 1) < 1) return 1;
    size_t width = frame[0];
    if (PICK(0, width > sizeof station)) return 1;
    memcpy(station, frame + 1, width); // expect(BAD): shown
    return write(1, station, width) < 0;
}
