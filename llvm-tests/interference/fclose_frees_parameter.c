/* An entry point reads a field of its FILE parameter after fclose. */
// options: --entry finish
// elsewhere: unproven
#include <stdio.h>
#include "../pick.h"
int finish(FILE *file) {
    PICK(fclose(file), (void)0);
    return file->_flags == 0; // expect(BAD): not-safe
}

int main(void) {
    FILE *file = tmpfile();
    return file ? finish(file) : 0;
}
