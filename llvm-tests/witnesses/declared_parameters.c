/* No convention takes these parameters for input, but a file of models does. */
// options: --models llvm-tests/witnesses/parts/inputs.models
// elsewhere: unproven
// no sanitizer: it has no main
#include "../pick.h"

struct link { int frames; };
struct header { unsigned char version, slot; };
static char seen[16];

static unsigned scramble(unsigned code) { return (code ^ code >> 3) * 5 % PICK(17, 16); }

int on_frame(struct link *link, int used, void *frame) {
    unsigned char *bytes = frame;
    if (used < 1 || bytes[0] != 7) return 0;
    link->frames++;
#ifdef BAD
    return bytes[1]; // expect(BAD): shown overread
#else
    return used > 1 ? bytes[1] : 0;
#endif
}

void on_header(struct header *header) {
    unsigned slot = header->slot;
    if (header->version == 3) seen[scramble(slot)] = 1; // expect(BAD): shown overflow
}

void on_key(unsigned code) {
    if (code > 1000) seen[scramble(code)] = 1; // expect(BAD): shown overflow
}
