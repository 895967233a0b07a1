/* One helper is called with two sizes. */
#include <stddef.h>
#include "../pick.h"

static void fill(char *out, size_t size) {
    for (size_t i = 0; i < size; i++)
        out[i] = '*'; // expect(BAD): shown overflow
}
int main(void) {
    char wide[100], narrow[10];
    fill(wide, sizeof wide);
    fill(narrow, PICK(sizeof wide, sizeof narrow));
    return wide[0] + narrow[0];
}
