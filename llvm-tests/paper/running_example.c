/* The paper's example. An index into `exactly` is safe only if the length is the one subtracted. */
// no sanitizer: the operands of strcat overlap, which C leaves undefined
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char exactly[1];
int main(void) {
    const char *w = "no problem";
    char *x = malloc(15);
    if (!x) return 1;
    memcpy(x, "one\0two\0three", 14);
    char *y = x + 4, *z = x + 6;
#ifdef LAST_BYTE
    if (getchar() == EOF) return (int)strlen(x + 14); // expect(LAST_BYTE): not-safe
#endif
    exactly[strlen(y) - 3] = 0;
    strcat(z, y);
    exactly[strlen(y) - 6] = 0;
    strcat(z, y); // expect: definite overflow
    size_t overrun = strlen(y); // expect: shown unterminated-string
    strcpy(y, w); // expect: safe
    exactly[strlen(y) - 10] = 0; // expect: safe
    return (int)overrun;
}
