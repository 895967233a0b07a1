/* New heap memory need not hold a null. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char *text = PICK(malloc(8), calloc(8, 1));
    if (!text) return 1;
    return (int)strlen(text); // expect(BAD): not-safe
}
