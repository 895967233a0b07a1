/* One target outside the program does not stop a call from reaching the others. */
// unseen: ../corners/parts/outside.c
// elsewhere: unproven
void outside_run(void);

static char bytes[8];
static int slot;
static void own(void) {
    slot = 8;
    bytes[slot] = 0; // expect: not-safe
}
static void (*volatile action)(void);
int main(int count, char **arguments) {
    action = count > 5 ? outside_run : own;
    action();
    return bytes[slot]; // expect: not-safe
}
