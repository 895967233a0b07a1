/* putenv keeps the string itself, so getenv points into it. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char entry[32] = "CASE_NAME=a", copy[4];
    putenv(entry);
    char *value = getenv("CASE_NAME");
    if (!value || strlen(value) >= sizeof copy) return 1;
    if (PICK(1, 0)) strcpy(entry, "CASE_NAME=longer than the copy");
    strcpy(copy, value); // expect(BAD): not-safe
    return 0;
}
