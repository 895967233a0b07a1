/* A function that is analysed for any caller suffers what its callback writes. */
// options: --summarise-calls
// elsewhere: unproven
static char bytes[8];
static int slot;
static void advance(void) { slot = 8; }
static void descend(void (*visit)(void), int depth);
static void walk(void (*visit)(void), int depth) {
    if (depth > 0) return descend(visit, depth);
    slot = 0;
    visit();
    bytes[slot] = 0; // expect: not-safe
}
static void descend(void (*visit)(void), int depth) { walk(visit, depth - 1); }
int main(int count, char **arguments) {
    walk(advance, count);
    return 0;
}
