/* Output goes through the buffer, whatever the program put there. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static char buffer[BUFSIZ], other[8];
int main(int count, char **arguments) {
    char copy[4];
    setbuf(stdout, buffer);
    buffer[0] = other[0] = 0;
    printf("more than four characters from %s", arguments[0]);
    strcpy(copy, PICK(buffer, other)); // expect(BAD): not-safe
    return strlen(arguments[0]) == 0;
}
