/* %n writes through an argument that only a va_list holds. */
// options: --summarise-calls
// elsewhere: unproven
#include <stdarg.h>
#include <stdio.h>

static void say(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vprintf(format, list);
    va_end(list);
}
int main(void) {
    char bytes[8];
    int slot = 0;
    say("12345678%n", &slot);
    bytes[slot] = 0; // expect: not-safe
    return 0;
}
