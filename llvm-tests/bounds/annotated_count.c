/* `counted_by` says how long the caller's array is. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct row { unsigned count; int cells[] __attribute__((counted_by(count))); };

int row_get(const struct row *row, unsigned index) {
    if (PICK(index > row->count, index >= row->count)) return 0;
    return row->cells[index]; // bounds: proved // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    struct row *row = calloc(1, sizeof *row + 4 * sizeof(int));
    row->count = 4;
    row_get(row, 4);
}
#endif
