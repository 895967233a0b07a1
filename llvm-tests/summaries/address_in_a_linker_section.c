/* The bounds of a section lead to the variables whose addresses are in it. */
// elsewhere: unproven
static int slot;
__attribute__((used, section("settings"))) static int *const entry = &slot;
extern int *const __start_settings[];
int main(void) {
    char bytes[8];
    *__start_settings[0] = 8;
    bytes[slot] = 0; // expect: not-safe
    return 0;
}
