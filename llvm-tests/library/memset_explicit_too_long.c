/* memset_explicit wipes more than the secret has. */
// no sanitizer: glibc 2.36 lacks the function
#include <stddef.h>
#include "../pick.h"

void *memset_explicit(void *target, int value, size_t count);

int main(void) {
    char pin[6] = "12345";
    memset_explicit(pin, 0, PICK(sizeof &pin, sizeof pin)); // expect(BAD): definite overflow
    return pin[0];
}
