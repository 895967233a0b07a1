/* Every label whose address is taken can be reached. */
#include "../pick.h"

int main(int argc, char **argv) {
    static void *const labels[] = {&&first, &&second};
    char bytes[8];
    goto *labels[argc > 1];
first:
    return 0;
second:
    bytes[PICK(8, 7)] = 0; // expect(BAD): not-safe
    return 0;
}
