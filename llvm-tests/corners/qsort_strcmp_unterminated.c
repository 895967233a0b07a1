/* qsort compares rows with no terminator by strcmp. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>

int main(void) {
    char names[2][2] = {"aa", "aa"};
    qsort(names, 2, 2, (int (*)(const void *, const void *))strcmp); // expect: not-safe
}
