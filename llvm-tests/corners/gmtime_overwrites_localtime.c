/* gmtime and localtime return the same struct. */
// elsewhere: unproven
#include <time.h>

int main(void) {
    char a[4];
    time_t early = 86400, late = 86400 * 3;
    struct tm *first = localtime(&early);
    if (!first || first->tm_mday > 3) return 0;
    gmtime(&late);
    a[first->tm_mday] = 0; // expect: not-safe
}
