/* An array in a union runs into the member behind the union. */
// no sanitizer: they do not see an overflow into a neighbouring member
#include <string.h>
#include "../pick.h"
struct value { int tag; union { char text[8]; long number; } as; long next; };

int main(void) {
    struct value value;
    memset(value.as.text, 0, PICK(12, 8)); // expect(BAD): definite overflow
    return 0;
}
