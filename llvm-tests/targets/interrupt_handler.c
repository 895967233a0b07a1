/* Without an operating system, a table that the analysis does not see names the handlers of interrupts. */
// flags: --target=arm-none-eabi
// no sanitizer: it needs a device
#include "../pick.h"
#define DATA (*(volatile unsigned *)0x40011004)
static unsigned char counts[16];

void USART1_IRQHandler(void) {
    counts[DATA & PICK(31, 15)] = 1; // expect(BAD): shown overflow
}

int main(void) {
    for (;;) counts[0] = 0;
}
