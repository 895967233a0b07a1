/* A library function reads the elements that its parameter promises with static. */
// no sanitizer: it has no main
#include "../pick.h"

int checksum(const int block[static 8]) {
    int sum = 0;
    for (int k = 0; k < PICK(9, 8); k++) sum += block[k]; // expect(BAD): shown overread
    return sum;
}
