/* A local array is read after its block has ended. */
#include "../pick.h"
int main(void) {
    char *p, outer[4] = {0};
    { char inner[4] = {0}; p = PICK(inner, outer); }
    return p[0]; // expect(BAD): definite use-after-free
}
