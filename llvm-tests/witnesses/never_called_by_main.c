/* With a main, an exported function that nothing calls is no entry point, whatever a long string would do to it. */
#include <stdio.h>
#include <string.h>

static char kept[8];

void keep(const char *text) {
    strcpy(kept, text); // expect: unreachable
}

int main(void) {
    char line[64];
    return fgets(line, sizeof line, stdin) && kept[line[0] & 7];
}
