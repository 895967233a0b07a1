/* A mode flag keeps an explicit stack at most two deep, but a looser assert suggests that a third push happens. */
// elsewhere: unproven
#include <assert.h>
#include <stdio.h>
struct frame { int mode, item; };
int main(void)
{
    struct frame saved[2];
    unsigned depth = 0;
    int mode = 0, c;
    while ((c = getchar()) != EOF) {
        if (c == '(' && mode != 'b') {
            assert(depth < 3);
            saved[depth] = (struct frame){ mode, c };
            depth++;
            mode = mode == 0 ? 'a' : 'b';
        } else if (c == ')' && depth > 0) {
            mode = saved[--depth].mode;
        }
    }
    return 0;
}
