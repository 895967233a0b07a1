/* A null at an index in a range ends the strings before the range, but none inside it. */
// input: 2
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char word[8];
    int end = getchar() - '0';
    if (end < 2 || end > 5) return 1;
    memset(word, 'x', sizeof word);
    word[end] = '\0';
    return (int)strlen(word + PICK(5, 2)); // expect(BAD): not-safe
}
