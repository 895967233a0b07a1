/* Among many paths, a pointer to a static is joined with an unknown pointer. */
// elsewhere: unproven
#include <stdio.h>

static int g;
int *volatile other;
int main(void) {
    char a[4], x, y;
    int *p = getchar() == EOF ? &g : other;
    char *many[8];
    for (int i = 0; i < 8; i++) many[i] = getchar() == 'x' ? &x : &y;
    *p = 4;
    a[g] = 0; // expect: not-safe
    printf("%p", (void *)many);
}
