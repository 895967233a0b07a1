/* The analysis suspects index 16, which the second test excludes. A made-up negative column does not confirm that. */
// elsewhere: unproven
// no sanitizer: a library without a caller
struct cursor { int column; };
char line[16];

static unsigned mixed(unsigned value) {
    for (int round = 0; round < 300; round++) value = value * 5 ^ value << 9;
    return value;
}

void put(struct cursor *cursor, char letter) {
    int column = cursor->column;
    if (column > 16 || mixed(column) == mixed(16)) return;
    line[column] = letter;
}
