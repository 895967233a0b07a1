/* The string stays in the environment, and what getenv gave goes with it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char *entry = strdup("CASE_NAME=a");
    if (!entry) return 1;
    putenv(entry);
    char *value = getenv("CASE_NAME");
    if (PICK(1, 0)) free(entry);
    if (value) puts(value); // expect(BAD): not-safe
    return 0;
}
