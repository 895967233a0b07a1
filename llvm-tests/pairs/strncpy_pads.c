/* strncpy writes all n bytes, however short the source is. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char *tag = malloc(8);
    if (!tag) return 1;
    strncpy(tag, "ab", PICK(16, 8)); // expect(BAD): definite overflow
    free(tag);
    return 0;
}
