/* The tag says which member, and so which size, a union has. */
#include "../pick.h"

struct address { int is_long; union { unsigned char short_form[4], long_form[16]; } as; };
static void clear(struct address *address) {
    int size = address->is_long ? PICK(17, 16) : 4;
    for (int i = 0; i < size; i++) {
        if (address->is_long) address->as.long_form[i] = 0; // expect(BAD): shown overflow
        else address->as.short_form[i] = 0;
    }
}
int main(int argc, char **argv) {
    struct address address = {.is_long = argc > 1};
    clear(&address);
    return 0;
}
