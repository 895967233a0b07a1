/* Nothing says how large a `struct stat` is here, so the call is neither proved nor blamed. */
// flags: --target=riscv32-unknown-elf
// no sanitizer: it is for another target
int fstat(int, void *);

int main(void) {
    char small[8], large[4096];
    fstat(0, small); // expect: unproven
    return fstat(0, large); // expect: unproven
}
