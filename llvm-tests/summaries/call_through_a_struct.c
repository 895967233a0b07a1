/* A call through a member does only what the functions stored in that member do. */
// options: --summarise-calls
#include "../pick.h"

static int slot, total;
static void advance(void) { slot = 8; }
static void count(void) { total = 8; }
struct actions { void (*on_line)(void), (*on_end)(void); };
static void finish(const struct actions *actions) { PICK(actions->on_line, actions->on_end)(); }
int main(void) {
    char bytes[8];
    struct actions actions = {advance, count};
    slot = 7;
    finish(&actions);
    bytes[slot] = 0; // expect(BAD): not-safe
    return 0;
}
