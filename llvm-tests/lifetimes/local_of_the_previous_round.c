/* Each round of a loop has a new variable, and the one before it is gone. */
#include "../pick.h"

int main(void) {
    int sum = 0, kept = 0, *previous = &kept;
    for (int k = 0; k < 3; k++) {
        int current = k;
        sum += *previous; // expect(BAD): shown use-after-free
        previous = PICK(&current, &kept);
    }
    return sum;
}
