/* On Windows %I64d stores eight bytes, where glibc reads a flag and a width. */
// flags: --target=x86_64-pc-windows-gnu
// no sanitizer: it is for another target
int sscanf(const char *, const char *, ...);

int main(void) {
    int number;
    return sscanf("1", "%I64d", &number); // expect: not-safe
}
