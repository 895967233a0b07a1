/* With GCC and newlib a uint_fast8_t is an int, so four of them need 16 bytes. */
#include <stdint.h>
int main(void) {
    uint_fast8_t counts[4] = {0};
#ifdef BAD
    char out[4];
#else
    char out[16];
#endif
    __builtin_memcpy(out, counts, sizeof counts); /* FAULT */
    return 0;
}
