/* An operator needs two operands on the stack. */
// input: 1+
#include <stdio.h>
#include "../pick.h"

static int stack[32], depth;
static void push(int value) {
    if (depth < 32) stack[depth++] = value;
}
int main(void) {
    for (int c; (c = getchar()) != EOF;) {
        switch (c) {
        case '+':
            if (depth < PICK(1, 2)) return 1;
            depth--;
            stack[depth - 1] += stack[depth]; // expect(BAD): shown
            break;
        default:
            push(c - '0');
        }
    }
    return 0;
}
