/* Two reads of a volatile variable need not agree. */
// no sanitizer: only a device or a debugger changes the variable
#include "../pick.h"

static volatile unsigned status_register;
int main(void) {
    char bytes[8];
    unsigned status = status_register;
    if (PICK(status_register, status) >= 8) return 1;
    bytes[PICK(status_register, status)] = 0; // expect(BAD): not-safe
    return 0;
}
