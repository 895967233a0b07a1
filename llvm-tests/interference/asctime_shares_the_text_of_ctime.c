/* asctime puts a longer text into the buffer that ctime has returned. */
#include <string.h>
#include <time.h>
#include "../pick.h"

int main(void) {
    char copy[26];
    time_t now = 0;
    struct tm far = {.tm_year = 1000000, .tm_mday = 1};
    char *text = ctime(&now);
    if (!text || strlen(text) >= sizeof copy) return 0;
    PICK(asctime(&far), (char *)0);
    strcpy(copy, text); // expect(BAD): not-safe
    return 0;
}
