/* The null of a literal of three characters is at index 3. */
#include "../pick.h"

int main(void) {
    const char *word = "abc";
    return word[PICK(4, 3)]; // expect(BAD): definite overread
}
