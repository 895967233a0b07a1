/* The loop runs once too often. */
#include "../pick.h"

int main(void) {
    int squares[10];
    for (int i = 0; i < PICK(11, 10); i++)
        squares[i] = i * i; // expect(BAD): shown overflow
    return squares[3];
}
