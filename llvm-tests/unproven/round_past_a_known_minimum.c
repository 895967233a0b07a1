/* The guard vouches for four rounds. A fifth runs only because the count is lost. */
// elsewhere: unproven
static volatile int waiting = 4;

int main(void) {
    int queue[4], count = waiting;
    if (count < 4) return 0;
    for (int i = 0; i < count; i++) queue[i] = 0;
    for (int i = 0; i <= count; i++) queue[i] = 1; // expect: possible overflow
    return 0;
}
