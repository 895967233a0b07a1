/* The size of a block is the address of an element in a struct at null. */
// input: \x05
#include <stdio.h>
#include <stdlib.h>
#include "../pick.h"

struct route { int hops; long stops[]; };
#define BYTES_FOR(n) ((size_t)&((struct route *)0)->stops[n])

int main(void) {
    int hops = getchar();
    if (hops < 1) return 1;
    struct route *route = malloc(BYTES_FOR(PICK(hops - 1, hops)));
    if (!route) return 1;
    route->hops = hops;
    for (int k = 0; k < hops; k++)
        route->stops[k] = k; // expect(BAD): shown overflow
    free(route);
    return 0;
}
