/* An always_inline function returns a pointer to its local array. */
#ifdef BAD
#define PICK(bad, good) bad
#else
#define PICK(bad, good) good
#endif
static inline __attribute__((always_inline)) char *format(int n) {
    PICK(, static) char text[16];
    text[0] = n;
    return text;
}

int main(void) {
    char *p = format(0);
    return p[0]; // expect(BAD): definite use-after-free
}
