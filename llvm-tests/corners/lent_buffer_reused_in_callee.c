/* A callee that is not given the library's buffer has the library write it again. */
// elsewhere: unproven
#include <time.h>

static void later(void) { time_t late = 86400 * 3; gmtime(&late); }
int main(void) {
    char a[4];
    time_t early = 0;
    struct tm *first = gmtime(&early);
    if (!first || first->tm_mday > 3) return 0;
    later();
    a[first->tm_mday] = 0; // expect: not-safe
}
