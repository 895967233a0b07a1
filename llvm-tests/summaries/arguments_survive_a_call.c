/* Only a lost pointer leads to argv, so a callee that writes through known ones leaves it alone. */
// options: --summarise-calls
#include <stdio.h>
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
    return argv[PICK(argc + 1, argc)] != NULL; // expect(BAD): shown overread
}
