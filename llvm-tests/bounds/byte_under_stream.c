/* A stream writes the buffer that it was opened on. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
#include <stdio.h>
static char tab[8];
void f(int c) {
    unsigned char b[4] = {0};
    FILE *s = fmemopen(b, 4, "r+");
    if (!s) return;
    b[0] = 0;
    fputc(c, s);
    fflush(s);
    tab[b[0]] = 1; // expect: not-safe
    fclose(s);
}
#if __has_feature(address_sanitizer)
int main() { f(9); }
#endif
