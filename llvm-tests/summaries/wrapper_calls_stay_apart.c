/* Each call of an allocation wrapper is a site of its own. */
// options: --summarise-calls
#include <stdlib.h>
#include "../pick.h"

static void *xmalloc(size_t bytes) {
    void *memory = malloc(bytes);
    if (!memory) exit(1);
    return memory;
}
static char *scratch, *result;
static void tidy(void) { free(PICK(result, scratch)); }
int main(void) {
    char *kept = result = xmalloc(8);
    scratch = xmalloc(8);
    tidy();
    kept[7] = 0; // expect(BAD): not-safe // fault: lifetime
    return 0;
}
