/* A library call changes errno, also behind a pointer that was taken before it. */
#include <errno.h>
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    char bytes[8];
    int *error = &errno;
    *error = 0;
    strtol("99999999999999999999", NULL, 10);
    if (*error != 0) bytes[PICK(8, 7)] = 0; // expect(BAD): not-safe
    return 0;
}
