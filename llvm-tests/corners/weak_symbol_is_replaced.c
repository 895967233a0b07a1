/* A strong definition in another file of the program wins. */
// files: parts/strong.c
#include "../pick.h"

__attribute__((weak)) int last_slot(void) { return 0; }
int main(void) {
    char bytes[PICK(8, 9)];
    bytes[last_slot()] = 0; // expect(BAD): definite overflow
    return 0;
}
