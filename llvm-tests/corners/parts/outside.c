/* Code that the analysis does not see. Only the sanitizers link it. */
#include <stdlib.h>

static int *kept;
static void (*handler)(int);

char outside_table[4];
int outside_index;

void outside_keep(int *place) { kept = place; }
void outside_register(void (*function)(int)) { handler = function; }
void outside_release(void *memory) { free(memory); }

void outside_run(void) {
    outside_index = 8;
    if (kept) *kept = 8;
    if (handler) handler(8);
}
