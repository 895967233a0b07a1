/* A pointer moves by a hundred unknown amounts, with no loop to join them. */
// input: a{100}
#include <stdio.h>

#include "../pick.h"

#define TEN(text) text text text text text text text text text text

int main(void) {
    char bytes[PICK(100, 101)], *cursor = bytes;
    TEN(TEN(cursor += getchar() & 1;))
    *cursor = 0; // expect(BAD): not-safe
    return 0;
}
