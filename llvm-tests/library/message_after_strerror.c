/* The message for an unknown number is freed by the next one. */
#include <string.h>
#include "../pick.h"

int main(void) {
    char *first = strerror(9000), *signal = strsignal(2), *second = strerror(9001);
    if (!first || !signal || !second || strlen(signal) == 0) return 1;
    return PICK(first, second)[0] == 0; // expect(BAD): not-safe // fault: lifetime
}
