/* memcpy does not copy the null after its last byte. */
#include <string.h>
#include "../pick.h"

int main(void) {
    char word[4];
    memset(word, 'x', sizeof word);
    memcpy(word, "abc", PICK(3, 4));
    return (int)strlen(word); // expect(BAD): definite unterminated-string
}
