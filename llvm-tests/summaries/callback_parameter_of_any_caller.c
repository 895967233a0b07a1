/* Recursion has `submit` analysed for any caller, and its parameter still leads to the jobs. */
// options: --summarise-calls
// elsewhere: unproven
static char bytes[8];
static void submit(void (*job)(int), int argument) { job(argument); }
static void mark(int slot) {
    bytes[slot] = 1; // expect: not-safe
}
static void count_up(int slot) { submit(slot < 7 ? count_up : mark, slot + 1); }
int main(void) {
    submit(count_up, 0);
    return 0;
}
