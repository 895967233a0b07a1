/* BUFSIZ is 1024 in newlib and musl, and 8192 in glibc. */
#include <stdio.h>
char block[BUFSIZ];
int main(void) {
#ifdef BAD
    block[1024] = 0; /* FAULT */
#else
    block[1023] = 0;
#endif
    return 0;
}
