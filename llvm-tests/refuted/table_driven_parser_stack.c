/* A shift-reduce parser's tables never pop more than was pushed, yet every look below the top of its stack is said to leave it. */
// elsewhere: unproven
#include <stdio.h>
/* sum: 'n' | sum '+' 'n'. Columns: 'n', '+', end. Above 0 shifts, below 0 reduces, 9 accepts, 0 rejects. */
static const signed char action[5][3] = { { 1, 0, 0 }, { 0, -1, -1 }, { 0, 3, 9 }, { 4, 0, 0 }, { 0, -2, -2 } };
static const signed char rule_size[3] = { 0, 1, 3 };
static int next(void) { int c = getchar(); return c == 'n' ? 0 : c == '+' ? 1 : 2; }
int main(void)
{
    long values[16], *top = values;
    int state = 0, token = next();
    for (;;) {
        int move = action[state][token];
        if (move == 0) return 1;
        if (move == 9) return (int)*top;
        if (top >= values + 15) return 2;
        if (move > 0) {
            *++top = 1;
            state = move;
            token = next();
        } else {
            long result = move == -2 ? top[-2] + top[0] : top[0];
            top -= rule_size[-move];
            *++top = result;
            state = 2;
        }
    }
}
