/* strchr returns a pointer into the same string. */
// input: a{20}=b
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char line[40], key[PICK(16, 40)];
    if (!fgets(line, sizeof line, stdin)) return 1;
    char *separator = strchr(line, '=');
    if (!separator) return 1;
    *separator = '\0';
    strcpy(key, line); // expect(BAD): shown overflow
    printf("%s is %s", key, separator + 1);
    return 0;
}
