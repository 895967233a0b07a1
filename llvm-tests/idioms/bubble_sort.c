/* Each round compares an element with the next. */
#include <stdlib.h>
#include "../pick.h"

static void sort(int *values, size_t count) {
    for (size_t done = 0; done < count; done++)
        for (size_t i = 0; i + PICK(0, 1) < count - done; i++) {
            int next = values[i + 1]; // expect(BAD): shown overread
            if (i + 1 < count && values[i] > next) {
                values[i + 1] = values[i];
                values[i] = next;
            }
        }
}
int main(void) {
    int values[12];
    for (int i = 0; i < 12; i++) values[i] = rand();
    sort(values, 12);
    return values[0] & 1;
}
