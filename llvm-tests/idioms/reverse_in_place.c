/* Two indices move towards each other. */
#include <stdio.h>
#include "../pick.h"

static void reverse(char *text, size_t length) {
    if (length == 0) return;
    for (size_t left = 0, right = length - PICK(0, 1); left < right; left++, right--) {
        char last = text[right]; // expect(BAD): shown overread
        text[right] = text[left]; // expect(BAD): shown overflow
        text[left] = last;
    }
}
int main(void) {
    char data[32];
    reverse(data, fread(data, 1, sizeof data, stdin));
    return 0;
}
