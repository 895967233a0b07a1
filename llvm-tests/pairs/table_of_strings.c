/* An array of pointers to strings. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static const char *const months[] = {"May", "June", "September"};
int main(int argc, char **argv) {
    char label[PICK(9, 10)];
    strcpy(label, months[(argc + 2) % 3u]); // expect(BAD): shown overflow
    puts(label);
    return 0;
}
