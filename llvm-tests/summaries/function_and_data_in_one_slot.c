/* A slot that holds data at one time and a function at another still leads to the function. */
// elsewhere: unproven
static char bytes[8];
static void mark(int slot) {
    bytes[slot] = 1; // expect: not-safe
}
static void *volatile shared;
int main(void) {
    shared = bytes;
    shared = (void *)mark;
    ((void (*)(int))shared)(8);
    return 0;
}
