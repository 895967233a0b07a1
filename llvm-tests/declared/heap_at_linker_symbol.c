/* A heap starts at a symbol of the linker script that is declared as one char; it has no fault. */
// elsewhere: unproven
// no sanitizer: it needs a linker script
extern char heap_start;
struct chunk { unsigned short next, previous; };

int main(void) {
    struct chunk *chunks = (struct chunk *)&heap_start;
    chunks[0].next = 1;
    chunks[1].previous = 0;
    return 0;
}
