/* The padding of strncpy ends a string that starts after the copy. */
#include <string.h>
#include "../pick.h"

int main(void) {
    char word[8];
    memset(word, 'x', sizeof word);
    strncpy(word, "ab", PICK(5, 6));
    return (int)strlen(word + 5); // expect(BAD): definite unterminated-string
}
