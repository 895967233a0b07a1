/* Bytes are appended without a limit to one of two global records, whose count lives beside the array. */
// input: L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}L\xffA{255}
#include <stdio.h>
#include "../pick.h"

static struct lane { int fill; unsigned char cells[4000]; } left, right;

int main(void) {
    int side;
    while ((side = getchar()) != EOF) {
        struct lane *lane = side == 'L' ? &left : &right;
        for (int todo = getchar(); todo > 0; todo--) {
            int c = getchar();
            if (c == EOF) return 0;
            if (c == ';') {
                printf("%d\n", lane->fill);
                lane->fill = 0;
            } else if (PICK(1, lane->fill < (int)sizeof lane->cells)) {
                lane->cells[lane->fill++] = (unsigned char)c; // expect(BAD): shown
            }
        }
    }
    return 0;
}
