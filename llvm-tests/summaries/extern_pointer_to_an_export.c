/* Outside data may point to what the program exports, though no outside code ever runs. */
// unseen: parts/cursor.c
// elsewhere: unproven
int level;
extern int *cursor;
int main(void) {
    char bytes[8];
    *cursor = 8;
    bytes[level] = 0; // expect: not-safe
    return 0;
}
