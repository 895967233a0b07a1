/* A model takes the place of a body that never returns, so the code behind the call does run. */
// options: --models llvm-tests/bounds/parts/interrupt.models
// elsewhere: unproven
// no sanitizer: it has no main

void wait_for_interrupt(void) {
    for (;;) {}
}

int after_interrupt(char *bytes, int index) {
    wait_for_interrupt();
    if (index == 0) return 0;
    return bytes[index]; // bounds: open
}
