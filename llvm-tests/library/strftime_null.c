/* glibc's strftime with a null buffer returns the length that it would have written. */
#include <time.h>
int main(void) {
    char text[8];
    struct tm tm = {0};
    size_t n = strftime(NULL, 100, "%Y-%m-%d", &tm);
#ifndef BAD
    if (n >= sizeof text) return 0;
#endif
    text[n] = 0; // expect(BAD): shown overflow
    return 0;
}
