/* With -mlong-double-64, %Lf stores eight bytes. */
// flags: -mlong-double-64
// no sanitizer: it is for another target
int sscanf(const char *, const char *, ...);

int main(void) {
    long double wide;
    float narrow;
    sscanf("1", "%Lf", &wide);
#ifdef BAD
    sscanf("1", "%Lf", &narrow); // expect(BAD): shown overflow
#endif
    return 0;
}
