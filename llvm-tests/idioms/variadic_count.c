/* A variadic function stores as many arguments as it is told. */
#include <stdarg.h>
#include "../pick.h"

static void gather(int *out, int count, ...) {
    va_list arguments;
    va_start(arguments, count);
    for (int i = 0; i < count; i++) {
        int value = va_arg(arguments, int);
        out[i] = value; // expect(BAD): shown overflow
    }
    va_end(arguments);
}
int main(void) {
    int values[PICK(2, 3)];
    gather(values, 3, 10, 20, 30);
    return values[0];
}
