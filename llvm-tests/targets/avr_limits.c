/* With avr-libc a `struct tm` has members of one byte, a `double` has four, and `rand` stays below 2^15. */
// flags: --target=avr -mmcu=atmega328p -nostdlibinc -isystem /usr/lib/avr/include
// no sanitizer: it is for another target
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include "../pick.h"

int main(void) {
    char months[PICK(11, 12)], dice[6];
    struct tm parts = {.tm_mon = 14};
    double weight;
    sscanf("1.5", "%lf", &weight);
    dice[rand() % 6] = 0;
    if (mktime(&parts) == (time_t)-1) return 1;
    months[parts.tm_mon] = 0; // expect(BAD): shown overflow
    return 0;
}
