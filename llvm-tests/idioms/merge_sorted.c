/* Two indices feed a third. */
#include <stdlib.h>
#include "../pick.h"

int main(void) {
    int left[6], right[4], merged[PICK(9, 10)];
    for (int i = 0; i < 6; i++) left[i] = rand();
    for (int i = 0; i < 4; i++) right[i] = rand();
    int i = 0, j = 0, k = 0;
    while (i < 6 || j < 4) {
        int next = j == 4 || (i < 6 && left[i] < right[j]) ? left[i++] : right[j++];
        merged[k++] = next; // expect(BAD): shown overflow
    }
    return merged[0] & 1;
}
