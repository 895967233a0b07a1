/* With a 64-bit time_t on a 32-bit target, tv_usec lies beyond the two longs that the model writes. */
// flags: --target=arm-none-eabi -nostdlibinc -isystem /usr/include/newlib
// no sanitizer: it is for another target
#include <sys/time.h>
int main(void) {
    char slots[4];
    struct timeval now = {0, 0};
    gettimeofday(&now, 0);
#ifndef BAD
    if (now.tv_usec < 0 || now.tv_usec >= 4) return 0;
#endif
    slots[now.tv_usec] = 0; // expect(BAD): not-safe
    return 0;
}
