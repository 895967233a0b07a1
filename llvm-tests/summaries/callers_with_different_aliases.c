/* Two globals that are apart in one call may be the same in the next. */
// options: --summarise-calls
// elsewhere: unproven
static char bytes[8];
static int *slot, *total;
static void reset(void) {
    *slot = 0;
    *total = 8;
    bytes[*slot] = 0; // expect: not-safe
}
int main(void) {
    int first, second;
    slot = &first, total = &second;
    reset();
    total = &first;
    reset();
    return 0;
}
