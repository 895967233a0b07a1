/* The inner loop tests its index before it looks to the left. */
// input: 9 8 7
#include <stdio.h>
#include "../pick.h"

int main(void) {
    int values[20], count = 0;
    while (count < 20 && scanf("%d", &values[count]) == 1) count++;
    for (int i = 1; i < count; i++) {
        int key = values[i], j = i;
        while (PICK(values[j - 1] > key && j > 0, j > 0 && values[j - 1] > key)) { // expect(BAD): shown underread
            values[j] = values[j - 1];
            j--;
        }
        values[j] = key;
    }
    return 0;
}
