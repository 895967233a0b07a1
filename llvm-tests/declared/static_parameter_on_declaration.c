/* A function without a body asks for 32 bytes with static, and is given 16. */
// elsewhere: unproven
// no sanitizer: the callee has no body
#include "../pick.h"

void digest(unsigned char result[static 32]);

int main(void) {
    unsigned char result[PICK(16, 32)];
    digest(result); // expect(BAD): not-safe
    return result[0];
}
