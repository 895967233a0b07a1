/* A call that fails sets errno, and the next call may set it again. */
#include <errno.h>
#include <unistd.h>
#include "../pick.h"

int main(void) {
    char causes[2] = {0};
    if (unlink("no such file") == 0 || errno > 2) return 0;
    PICK(close(-1), 0);
    return causes[errno - 1]; // expect(BAD): not-safe
}
