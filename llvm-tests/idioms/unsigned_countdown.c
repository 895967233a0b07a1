/* An unsigned index that counts down starts one below the size. */
#include <stddef.h>
#include "../pick.h"

int main(void) {
    short samples[24];
    for (size_t i = 24 + PICK(1, 0); i-- > 0;)
        samples[i] = 0; // expect(BAD): shown overflow
    return samples[0];
}
