/* A tokeniser fills a vector of words and ends it with a null pointer. */
// input: a b c d e f g h i j
#include <stdio.h>
#include <string.h>
#include "../pick.h"

enum { MAX_WORDS = 8 };
int main(void) {
    char line[128], *words[MAX_WORDS];
    int count = 0;
    if (!fgets(line, sizeof line, stdin)) return 1;
    for (char *word = strtok(line, " \n"); word; word = strtok(NULL, " \n")) {
        if (count == MAX_WORDS - PICK(0, 1)) break;
        words[count++] = word;
    }
    words[count] = NULL; // expect(BAD): shown overflow
    return count;
}
