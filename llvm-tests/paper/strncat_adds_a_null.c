/* strncat writes the shorter of its limit and its source, and then a null. */
#include <string.h>
#include "../pick.h"

int main(void) {
    char word[8] = "ab";
    strncat(word, "c", 100);
    strncat(word, "defghijk", PICK(5, 4)); // expect(BAD): definite overflow
    return 0;
}
