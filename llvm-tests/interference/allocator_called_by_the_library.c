/* strdup calls the program's own malloc, which counts its calls. */
// elsewhere: unproven
// no sanitizer: they bring an allocator of their own
#include <string.h>
#include "../pick.h"
static char pool[4096], seen[4];
static int calls;

void *malloc(size_t bytes) { return pool + 16 * ++calls; }
void free(void *block) {}

int main(void) {
    malloc(1);
    calls = PICK(3, 2);
    strdup("x");
    return seen[calls]; // expect(BAD): not-safe
}
