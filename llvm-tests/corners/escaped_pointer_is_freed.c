/* An unknown function may free what it is given. */
// unseen: parts/outside.c
#include <stdlib.h>
#include "../pick.h"

void outside_release(void *);
int main(void) {
    char *given = malloc(8), *kept = malloc(8);
    if (!given || !kept) return 1;
    outside_release(given); // expect: unproven
    PICK(given, kept)[0] = 0; // expect(BAD): not-safe // fault: lifetime
    return 0;
}
