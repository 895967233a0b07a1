/* A plain char is negative above 127. */
#include <stdio.h>
#include "../pick.h"

int main(void) {
    unsigned counts[256] = {0};
    char data[64];
    size_t size = fread(data, 1, sizeof data, stdin);
    for (size_t i = 0; i < size; i++)
        counts[PICK((signed char)data[i], (unsigned char)data[i])]++; // expect(BAD): shown
    return (int)counts['a'];
}
