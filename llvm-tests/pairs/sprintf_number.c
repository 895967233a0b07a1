/* The longest int takes eleven characters. */
// input: -2147483648
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char text[PICK(11, 12)];
    int number;
    if (scanf("%d", &number) != 1) return 1;
    sprintf(text, "%d", number); // expect(BAD): shown overflow
    puts(text);
    return 0;
}
