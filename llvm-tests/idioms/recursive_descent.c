/* Recursion records its depth in a fixed array. */
// input: ({20}
#include <stdio.h>
#include "../pick.h"

enum { MAX_DEPTH = 8 };
static char open_brackets[MAX_DEPTH];
static int parse_group(int depth) {
    int c = getchar();
    if (c != '(' && c != '[') return 0;
    if (depth >= MAX_DEPTH + PICK(1, 0)) return -1;
    open_brackets[depth] = (char)c; // expect(BAD): shown overflow
    return parse_group(depth + 1);
}
int main(void) { return parse_group(0) < 0; }
