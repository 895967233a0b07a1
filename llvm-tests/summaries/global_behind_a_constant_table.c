/* A callee that never names a global can still read what its caller wrote there. */
// options: --summarise-calls
// elsewhere: unproven
static char bytes[8];
static int slot;
static int *const settings[] = {&slot};
static void mark(int which) {
    bytes[*settings[which]] = 1; // expect: not-safe
}
int main(void) {
    slot = 8;
    mark(0);
    return 0;
}
