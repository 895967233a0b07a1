/* An initialiser that fills its array leaves no room for the null. */
#include <string.h>
#include "../pick.h"

static char word[PICK(3, 4)] = "abc";
int main(void) {
    return (int)strlen(word); // expect(BAD): definite unterminated-string
}
