/* With -fstrict-flex-arrays=3, only an array without a length may run on. */
// flags: -fstrict-flex-arrays=3
#include <stdlib.h>
struct flexible { int length; char text[]; };
struct empty { int length; char text[0]; };

int main(void) {
    struct flexible *flexible = malloc(64);
    struct empty *empty = malloc(64);
    if (!flexible || !empty) return 1;
    flexible->text[20] = 0;
#ifdef BAD
    empty->text[0] = 0; // expect(BAD): definite overflow
#endif
    return 0;
}
