/* realloc copies bytes, past a null and no further than the new size. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char *text = malloc(16);
    if (!text) return 1;
    memcpy(text, "ab\0cdef", 8);
    char *smaller = realloc(text, PICK(7, 8));
    if (!smaller) return 1;
    return (int)strlen(smaller + 3); // expect(BAD): definite unterminated-string
}
