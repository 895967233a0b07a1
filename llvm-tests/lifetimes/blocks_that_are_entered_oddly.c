/* A variable lives on through its cleanup function, and in a block that is entered by a jump. */
static void clear(char **text) { **text = 0; }

int main(int argc, char **argv) {
    char line[2];
    while (argc > 3) {
        __attribute__((cleanup(clear))) char *first = line, *second = line + 1;
        if (--argc == 5) break;
    }
    switch (argc) {
        char digits[4], *last;
    case 1:
        digits[3] = 1;
    default:
        last = &digits[3];
        *last = 0;
    }
    return 0;
}
