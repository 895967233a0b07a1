/* `sized_by` says how many bytes the caller's buffer has. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

struct blob { size_t size; void *bytes __attribute__((sized_by(size))); };

void blob_clear(struct blob *blob) {
    memset(blob->bytes, 0, blob->size + PICK(1, 0)); // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    blob_clear(&(struct blob){4, malloc(4)});
}
#endif
