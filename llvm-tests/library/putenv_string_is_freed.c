/* The string stays in the environment, and what getenv gave goes with it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    char *entry = strdup("CASE_NAME=a");
    if (!entry) return 1;
    putenv(entry);
#ifdef EARLY
    free(entry);
#endif
    char *value = getenv("CASE_NAME"); // expect(EARLY): not-safe
#ifdef LATE
    free(entry);
#endif
#ifndef EARLY
    if (value) puts(value); // expect(LATE): not-safe
#endif
    return 0;
}
