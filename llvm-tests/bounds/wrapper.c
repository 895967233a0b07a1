/* Each call of a wrapper of `malloc` has a type of its own, if the wrapper passes the size on. */
// elsewhere: unproven
#include <stdlib.h>
#include "../pick.h"

struct pair { long first, second; };
struct name { char text[4]; };
static struct pair *pair;
static struct name *name;

static void *checked(size_t bytes) {
    void *block = calloc(1, bytes);
    if (!block) abort();
    return block;
}

void start(void) {
    name = checked(sizeof *name);
    pair = checked(PICK(sizeof(long), sizeof *pair)); // obligation(BAD): whole `struct pair`
}

void reset(void) {
    if (name) name->text[3] = 0; // bounds: proved
    if (pair) pair->second = 0; // bounds: proved // expect(BAD): not-safe // bounds(BAD): conditional
}

#if __has_feature(address_sanitizer)
int main(void) {
    start();
    reset();
}
#endif
