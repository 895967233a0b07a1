/* A character stored out of bounds is an overflow, and mends none. */
#include <string.h>
#include "../pick.h"

int main(void) {
    char word[4];
    strcpy(word, PICK("four", "two")); // expect(BAD): definite overflow
    word[PICK(4, 2)] = 'x'; // expect(BAD): definite overflow
    return 0;
}
