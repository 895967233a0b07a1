/* A size that is larger than the buffer lets an ordinary date out of it. */
// no sanitizer: strftime has no interceptor
#include <time.h>
#include "../pick.h"

int main(void) {
    char day[8];
    struct tm parts = {.tm_year = 100, .tm_mday = 1};
    return strftime(day, PICK(64, sizeof day), "%Y-%m-%d", &parts); // expect(BAD): shown overflow
}
