/* A suffix is compared only in a name that is long enough. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char name[64];
    if (argc < 2) return 1;
    snprintf(name, sizeof name, "%s", argv[1]);
    size_t length = strlen(name);
    if (PICK(0, length < 4)) return 1;
    return name[length - 4] == '.'; // expect(BAD): shown underread
}
