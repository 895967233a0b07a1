/* A store to a part of a pointer moves it, here to the start of its aligned struct. */
// elsewhere: unproven
static struct { _Alignas(256) int slot; int other; } page;
static union { int *pointer; unsigned char low_byte; } cursor;
int main(void) {
    char bytes[8];
    cursor.pointer = &page.other;
    cursor.low_byte = 0;
    page.slot = 0;
    *cursor.pointer = 8;
    bytes[page.slot] = 0; // expect: not-safe
    return 0;
}
