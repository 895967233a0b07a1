/* An exit handler sees what the program did after it was registered. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

static char *log_text;
static void flush_log(void) {
    log_text[0] = '\0'; // expect(BAD): not-safe // fault: lifetime
}
int main(void) {
    log_text = malloc(8);
    if (!log_text || atexit(flush_log) != 0) return 1;
    if (PICK(1, 0)) free(log_text);
    exit(0);
}
