/* Closing a gap moves one element fewer than follow its start. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    int items[10] = {0};
    size_t count = 10, index;
    if (scanf("%zu", &index) != 1 || index >= count) return 1;
    memmove(&items[index], &items[index + 1], (count - index - PICK(0, 1)) * sizeof *items); // expect(BAD): definite overread
    return items[0];
}
