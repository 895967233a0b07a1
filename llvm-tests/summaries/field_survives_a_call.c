/* A call that writes one field leaves the others known. */
// options: --summarise-calls
#include "../pick.h"

struct reader { int slot; int calls; };
static void count(struct reader *reader) { *PICK(&reader->slot, &reader->calls) = 8; }
int main(void) {
    char bytes[8];
    struct reader reader = {7, 0};
    count(&reader);
    bytes[reader.slot] = 0; // expect(BAD): not-safe
    return 0;
}
