/* A function is named like an attribute for which the preamble has a macro. */
#include "../pick.h"
static struct { char first[4]; char second[4]; } pair;

static int counted_by(int step) { return step; }

int main(void) {
    return pair.first[counted_by(PICK(4, 3))]; // expect(BAD): definite overread
}
