/* PR_GET_NAME writes 16 bytes. Neither call changes a global. */
// no sanitizer: only some versions intercept this option
#include <sys/prctl.h>
#include <syslog.h>
#include "../pick.h"

int last = 3;
int main(void) {
    char name[PICK(15, 16)], table[4];
    setlogmask(LOG_UPTO(LOG_ERR));
    prctl(PR_SET_NAME, "worker");
    prctl(PR_GET_NAME, name); // expect(BAD): definite overflow
    table[last] = 0;
    return 0;
}
