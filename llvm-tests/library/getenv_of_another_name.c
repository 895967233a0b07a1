/* That getenv gives the putenv string is only a guess, so it raises no alarm. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>

int main(void) {
    char entry[32] = "CASE_NAME=a", copy[4];
    putenv(entry);
    char *value = getenv("CASE_TEXT");
    if (!value || strlen(value) >= sizeof copy) return 1;
    strcpy(entry, "CASE_NAME=longer than the copy");
    strcpy(copy, value);
    return 0;
}
