#include <stddef.h>

unsigned sum_pairs(const unsigned char *bytes, size_t length);

int main(void) {
    unsigned char three[3] = {1, 2, 3};
    return sum_pairs(three, sizeof three) == 0;
}
