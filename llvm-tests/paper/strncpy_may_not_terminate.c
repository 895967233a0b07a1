/* strncpy writes exactly its count, which may leave no null. */
#include <string.h>
#include "../pick.h"

int main(void) {
    char word[4];
    strncpy(word, PICK("four", "two"), sizeof word);
    return (int)strlen(word); // expect(BAD): definite unterminated-string
}
