/* The stride of a matrix is its width. */
#include <stdlib.h>
#include "../pick.h"

enum { WIDTH = 5, HEIGHT = 9 };
int main(void) {
    float *pixels = malloc(WIDTH * HEIGHT * sizeof *pixels);
    if (!pixels) return 1;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            pixels[y * PICK(HEIGHT, WIDTH) + x] = 0; // expect(BAD): shown overflow
    free(pixels);
    return 0;
}
