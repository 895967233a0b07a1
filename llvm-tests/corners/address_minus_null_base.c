/* An address is encoded as its distance from a base that is null, and the global behind it is taken to be constant. */
// elsewhere: unproven
#include <stddef.h>
#include "../pick.h"
static int position;

static size_t encode(char *p, char *base) { return p - base; }

int main(void) {
    char table[4] = {0};
    *(int *)encode((char *)&position, 0) = PICK(9, 1);
    return table[position]; // expect(BAD): not-safe
}
