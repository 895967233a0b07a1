/* "%f" of a double from the input can need over 300 bytes. */
// input: 1e300
#include <stdio.h>
#include <stdlib.h>

struct reading { int kind; double amount; };

static void print_reading(const struct reading *r) {
    char shown[200];
#ifdef BAD
    sprintf(shown, "%f", r->amount); // expect(BAD): shown
#else
    snprintf(shown, sizeof shown, "%f", r->amount);
#endif
    puts(shown);
}

int main(void) {
    char line[64];
    if (!fgets(line, sizeof line, stdin)) return 1;
    struct reading r = {1, strtod(line, NULL)};
    print_reading(&r);
    return 0;
}
