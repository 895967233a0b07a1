/* A function returns a pointer into its own frame. */
#include <stdio.h>

static const char *label(int number) {
#ifndef BAD
    static
#endif
    char text[16];
    char *result = text;
    snprintf(result, sizeof text, "#%d", number);
    return result;
}
int main(int argc, char **argv) {
    return label(argc)[0]; // expect(BAD): shown use-after-free
}
