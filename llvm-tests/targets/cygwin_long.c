/* On x86-64 Cygwin a long has 8 bytes, so %ld does not fit an int. */
// flags: --target=x86_64-pc-cygwin
// no sanitizer: it is for another target
int sscanf(const char *, const char *, ...);
_Static_assert(sizeof(long) == 8, "");
int main(void) {
#ifdef BAD
    int n;
#else
    long n;
#endif
    return sscanf("1", "%ld", &n); // expect(BAD): shown overflow
}
