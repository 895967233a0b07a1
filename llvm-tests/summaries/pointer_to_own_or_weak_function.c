/* A weak default may be unknown code, and the handler that takes its place still runs. */
// elsewhere: unproven
static char bytes[8];
__attribute__((weak)) void ignore(int slot) {}
static void mark(int slot) {
    bytes[slot] = 1; // expect: not-safe
}
static void (*volatile handler)(int) = ignore;
int main(void) {
    handler = mark;
    handler(8);
    return 0;
}
