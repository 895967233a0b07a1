/* An unknown function may overflow a buffer whose address it gets as an integer. */
// no sanitizer: the function has no body
#include <stdint.h>

void outside_fill(uintptr_t address);
int main(void) {
    char bytes[8];
    outside_fill((uintptr_t)bytes); // expect: unproven
    return 0;
}
