/* The device's header, which -mmcu chooses, says that an ATmega328P has pages of 128 bytes. */
#include <avr/io.h>
char page[SPM_PAGESIZE];
int main(void) {
#ifdef BAD
    page[128] = 0; /* FAULT */
#else
    page[127] = 0;
#endif
    return 0;
}
