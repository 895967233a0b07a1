/* unsetenv moves the later variables up in the vector that main was given. */
// no sanitizer: the fault depends on the order of the environment
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

static void drop(void) { unsetenv("A"); }

int main(int count, char **arguments, char **environment) {
    char copy[8];
    char *first = environment[0];
    if (!first || strlen(environment[0]) >= sizeof copy) return 1;
    drop();
    strcpy(copy, PICK(environment[0], first)); // expect(BAD): not-safe
    puts(arguments[0]);
    return 0;
}
