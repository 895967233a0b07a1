/* The terminator needs a byte too. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char word[PICK(5, 6)];
    strcpy(word, "hello"); // expect(BAD): definite overflow
    puts(word);
    return 0;
}
