/* A block is consumed in runs whose lengths a helper measures, and the cursor and the remaining count are said to drift apart. */
// elsewhere: unproven
#include <stdio.h>
static size_t run_of(const char *from, int blanks, size_t left)
{
    size_t all = left;
    for (const char *p = from; left; left--, p++)
        if ((*p == ' ' || *p == '\t') != blanks) return (size_t)(p - from);
    return all;
}
int main(void)
{
    char block[512];
    size_t left;
    while ((left = fread(block, 1, sizeof block, stdin))) {
        char *at = block;
        while (left) {
            size_t n = run_of(at, 0, left);
            fwrite(at, 1, n, stdout);
            left -= n;
            if (left) {
                at += n;
                n = run_of(at, 1, left);
                at += n;
                left -= n;
            }
        }
    }
    return 0;
}
