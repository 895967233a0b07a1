/* Assembly acts like unknown code, which may call what the program exports and does not use. */
// flags: --target=x86_64-linux-gnu
// elsewhere: unproven
static char bytes[8];
static int slot;
void hook(void) {
    slot = 8;
    bytes[slot] = 0; // expect: not-safe
}
int main(void) {
    __asm__ volatile("call hook" ::: "memory", "rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11");
    return bytes[slot]; // expect: not-safe
}
