/* A label is reached by its distance from another. */
#include "../pick.h"

int main(int argc, char **argv) {
    static const int distances[] = {&&first - &&first, &&second - &&first};
    char bytes[8];
    goto *(&&first + distances[argc > 1]);
first:
    return 0;
second:
    bytes[PICK(8, 7)] = 0; // expect(BAD): not-safe
    return 0;
}
