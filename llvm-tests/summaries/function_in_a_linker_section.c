/* The bounds of a section lead to the functions in it, and so to what they write. */
// elsewhere: unproven
static int slot;
static void advance(void) { slot = 8; }
__attribute__((used, section("commands"))) static void (*const entry)(void) = advance;
extern void (*const __start_commands[])(void);
int main(void) {
    char bytes[8];
    __start_commands[0]();
    bytes[slot] = 0; // expect: not-safe
    return 0;
}
