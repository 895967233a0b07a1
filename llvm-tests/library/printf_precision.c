/* A precision bounds what printf reads of a string. */
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char tag[4] = {'R', 'I', 'F', 'F'};
    return printf(PICK("%s\n", "%.4s\n"), tag) < 0; // expect(BAD): definite unterminated-string
}
