/* A scanner ends a name with a null for a moment, puts the old byte back, and still stops at the real end. */
// elsewhere: unproven
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char line[200];
    if (!fgets(line, sizeof line, stdin)) return 1;
    for (char *at = line; *at;) {
        if (*at++ != '@') continue;
        char *name = at;
        while (*at >= 'a' && *at <= 'z') at++;
        char kept = *at;
        *at = 0;
        puts(name);
        *at = kept;
    }
    return 0;
}
