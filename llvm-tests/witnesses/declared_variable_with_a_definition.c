/* The program defines the variables and never writes them, but a file of models says that the outside does. */
// options: --models llvm-tests/witnesses/parts/inputs.models
// no sanitizer: nothing fills the variables
#include "../pick.h"

static unsigned char packet[128];
unsigned char packet_length;
char seen[PICK(255, 256)];

int main(void) {
    if (packet[0] != 'N') return 0;
    seen[packet_length] = 1; // expect(BAD): shown overflow
    return 0;
}
