/* Without a declaration, a `struct stat` has the size that glibc gives it on x86-64. */
// flags: --target=x86_64-pc-linux-gnu
// no sanitizer: fstat is intercepted only by some versions
#include "../pick.h"
int fstat(int, void *);

int main(void) {
    char about[PICK(143, 144)];
    return fstat(0, about); // expect(BAD): definite overflow
}
