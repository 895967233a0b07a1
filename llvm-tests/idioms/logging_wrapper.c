/* A variadic function hands its arguments to vsnprintf. */
#include <stdarg.h>
#include <stdio.h>
#include "../pick.h"

static void format_message(char *out, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(out, size, format, arguments); // expect(BAD): shown overflow
    va_end(arguments);
}
int main(int argc, char **argv) {
    char message[32];
    if (argc < 2) return 1;
    format_message(message, PICK(64, sizeof message), "cannot open %s", argv[1]);
    return puts(message) < 0;
}
