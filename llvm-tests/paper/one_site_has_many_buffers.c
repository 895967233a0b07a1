/* Terminating the newest buffer of a site does not terminate the older ones. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

static char *stars(void) {
    char *text = malloc(4);
    if (!text) exit(1);
    memset(text, '*', 4);
    return text;
}
int main(void) {
    char *older = NULL, *newest = NULL;
    for (int i = 0; i < 2; i++) {
        older = newest;
        newest = stars();
    }
    newest[3] = '\0';
    return (int)strlen(PICK(older, newest)); // expect(BAD): shown unterminated-string
}
