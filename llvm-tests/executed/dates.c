#include "show.h"
#include <time.h>

int main(void) {
    const char *formats[] = {"", "100%% %n%t", "%a %A %b %B %h", "%c", "%D %F %x", "%d %e %j %m %w %y %Y", "%r %R %T %X", "%H %I %M %p %S"};
    struct tm dates[] = {
        {0},
        {.tm_year = 126, .tm_mon = 8, .tm_mday = 30, .tm_wday = 3, .tm_yday = 272, .tm_hour = 12, .tm_min = 5, .tm_sec = 60},
        {.tm_year = 8099, .tm_mon = 11, .tm_mday = 9, .tm_wday = 6, .tm_yday = 365, .tm_hour = 23, .tm_min = 59},
    };
    char text[64];
    EACH(date, dates) EACH(format, formats) {
        SHOW(strftime(text, sizeof text, formats[format], &dates[date])), TEXT(text);
    }
    SHOW(strftime(NULL, 100, "%F", dates));
}
