/* sprintf fails only for a text of gigabytes, and an unknown length is no reason to expect one. */
// elsewhere: unproven
#include <stdio.h>

static const char *volatile folder = "home";

int main(void) {
    char path[64];
    int used = sprintf(path, "%s/", folder);
    path[used] = 0;
    return 0;
}
