/* The address of a weak function that nothing defines is null. */
#include "../pick.h"

__attribute__((weak)) void optional_feature(void);
int main(void) {
    char bytes[8];
    if (!optional_feature) bytes[PICK(8, 7)] = 0; // expect(BAD): not-safe
    return 0;
}
