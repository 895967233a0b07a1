/* A copy through a pointer with two buffers shortens only one of them. */
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char first[8] = "seven..", second[8] = "seven..", copy[PICK(3, 8)];
    strcpy(argc > 1 ? first : second, "ab");
    strcpy(copy, first); // expect(BAD): shown overflow
    return 0;
}
