/* A callee that never returns still frees for the caller of the function that it jumps to. */
// options: --summarise-calls
// elsewhere: unproven
#include <setjmp.h>
#include <stdlib.h>

static jmp_buf recovery;
static char *pending;
static void fail(void) {
    free(pending);
    longjmp(recovery, 1);
}
static void attempt(void) {
    if (!setjmp(recovery)) fail();
}
int main(void) {
    char *text = pending = malloc(8);
    if (!text) return 1;
    attempt();
    text[0] = 0; // expect: not-safe // fault: lifetime
    return 0;
}
