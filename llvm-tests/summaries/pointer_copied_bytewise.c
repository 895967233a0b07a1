/* An address that is copied as characters still leads to its buffer. */
// options: --summarise-calls
// elsewhere: unproven
static void set_through_copy(int **source) {
    int *copy;
    for (unsigned i = 0; i < sizeof copy; i++) ((char *)&copy)[i] = ((char *)source)[i];
    *copy = 8;
}
int main(void) {
    char bytes[8];
    int slot = 0, *place = &slot;
    set_through_copy(&place);
    bytes[slot] = 0; // expect: not-safe
    return 0;
}
