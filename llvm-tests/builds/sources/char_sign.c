/* Where a char is unsigned, 0xf0 is 240 and not -16. */
int main(void) {
#ifdef BAD
    char table[100];
#else
    char table[256];
#endif
    char code = 0xf0;
    table[code < 0 ? 0 : code] = 0; /* FAULT */
    return 0;
}
