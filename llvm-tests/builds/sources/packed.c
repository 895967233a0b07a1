/* Packed, the header has 5 bytes and not 8. */
struct header { char kind; int length; };
int main(void) {
    struct header header;
#ifdef BAD
    __builtin_memset(&header, 0, 8); /* FAULT */
#else
    __builtin_memset(&header, 0, sizeof header);
#endif
    return 0;
}
