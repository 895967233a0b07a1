/* Only a lost pointer leads to argv, so a callee that writes through known ones leaves its strings alone. */
// options: --summarise-calls
// no sanitizer: the strings of argv lie side by side, with no redzone
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static int calls;
static int *counter;
static void count(void) {
    puts("counted");
    if (counter) ++*counter;
}
int main(int argc, char **argv) {
    counter = &calls;
    count();
    size_t length = strlen(argv[0]);
    return argv[0][PICK(length + 1, length)]; // expect(BAD): shown overread
}
