/* The buffer has to live until its stream is closed. */
// no sanitizer: the library's own accesses to the buffer are not instrumented
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    for (int round = 0; round < 100; round++) {
        char *buffer = malloc(4096);
        FILE *file = tmpfile();
        if (!buffer || !file) return 1;
        setvbuf(file, buffer, _IOFBF, 4096);
        fputc('a', file);
        if (PICK(1, 0)) free(buffer);
        fclose(file); // expect(BAD): not-safe // fault: lifetime
        if (PICK(0, 1)) free(buffer);
    }
    return 0;
}
