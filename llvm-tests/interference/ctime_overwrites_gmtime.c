/* ctime overwrites the struct that gmtime has returned, after a field of it was checked. */
#include <time.h>
#include "../pick.h"
int main(void) {
    char half_year[6] = {0};
    time_t january = 86400 * 3, december = 86400 * 350;
    struct tm *t = gmtime(&january);
    if (!t || t->tm_mon >= 6) return 0;
    PICK(ctime(&december), (void)0);
    return half_year[t->tm_mon]; // expect(BAD): not-safe
}
