/* The error path frees a buffer that the exit path must not use. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    int status = 1;
    char *name = calloc(1, 16);
    if (!name) return 1;
    if (argc < 2) {
        if (PICK(1, 0)) free(name);
        goto done;
    }
    strncpy(name, argv[1], 15);
    status = 0;
done:
    status += name[0]; // expect(BAD): shown use-after-free
    return status;
}
