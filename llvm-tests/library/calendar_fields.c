/* The fields of a calendar time have known ranges. */
#include <stddef.h>
#include <time.h>
#include "../pick.h"

static const char *const months[12] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
int main(void) {
    time_t moment = 360 * 86400;
    struct tm *calendar = gmtime(&moment);
    if (!calendar) return 1;
    return months[calendar->tm_mon + PICK(1, 0)] == NULL; // expect(BAD): shown overread
}
