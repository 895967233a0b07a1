/* A call that frees one allocation leaves the others alive. */
// options: --summarise-calls
#include <stdlib.h>
#include "../pick.h"

static char *scratch, *result;
static void tidy(void) { free(PICK(result, scratch)); }
int main(void) {
    char *kept = result = malloc(8);
    scratch = malloc(8);
    if (!kept) return 1;
    tidy();
    kept[7] = 0; // expect(BAD): not-safe // fault: lifetime
    return 0;
}
