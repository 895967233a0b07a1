/* The call goes through a table of handlers. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static void set_short(char *out) { strcpy(out, "ok"); }
static void set_long(char *out) {
    strcpy(out, "not found"); // expect(BAD): shown overflow
}
static void (*const handlers[])(char *) = {set_short, set_long};
int main(int argc, char **argv) {
    char status[PICK(8, 10)];
    handlers[argc & 1](status);
    puts(status);
    return 0;
}
