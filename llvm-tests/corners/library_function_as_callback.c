/* The comparison of bsearch is a library function, whose reads nothing checks. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>

int main(void) {
    char names[2][4] = {"a", "b"};
    return !bsearch("z", names, 3, 4, (int (*)(const void *, const void *))strcmp); // expect: not-safe
}
