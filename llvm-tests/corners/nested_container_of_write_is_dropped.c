/* A pointer steps back from an array field to the struct two levels out. */
// elsewhere: unproven

#include <stddef.h>
struct outer { int slot; struct { int n; char name[8]; } inner; };
int main(void) {
    char a[4];
    struct outer whole = {0};
    char *name = whole.inner.name;
    ((struct outer *)(name - offsetof(struct outer, inner.name)))->slot = 4;
    a[whole.slot] = 0; // expect: not-safe
}
