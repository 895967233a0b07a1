/* A message has a vector, an address and control data, each with a length. */
// no sanitizer: standard input is no socket
#include <sys/socket.h>

int main(void) {
    char data[32], control[24], marks[33];
    struct sockaddr_storage sender;
    struct iovec piece = {data, sizeof data};
    struct msghdr message = {&sender, sizeof sender, &piece, 1, control, sizeof control, 0};
#ifdef CONTROL
    message.msg_controllen++;
#endif
    long got = recvmsg(0, &message, 0); // expect(CONTROL): shown overflow
    if (got < 0) return 1;
    marks[got] = 1;
    message.msg_controllen = 0;
#ifdef DATA
    piece.iov_len++;
#endif
    return sendmsg(1, &message, 0); // expect(DATA): shown overread
}
