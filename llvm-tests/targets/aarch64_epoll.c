/* Off x86 an epoll_event has 16 bytes, so 16 events do not fit an array of 12. */
// flags: --target=aarch64-linux-musl -nostdlibinc -isystem /usr/include/x86_64-linux-musl
// no sanitizer: it is for another target
#include <sys/epoll.h>
int main(void) {
    struct epoll_event events[12];
#ifdef BAD
    return epoll_wait(3, events, 16, -1); // expect(BAD): shown overflow
#else
    return epoll_wait(3, events, 12, -1);
#endif
}
