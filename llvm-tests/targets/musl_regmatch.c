/* On 64-bit musl a regmatch_t is two longs, so regexec writes 16 bytes for each, not 8. */
// flags: -nostdlibinc -isystem /usr/include/x86_64-linux-musl
// no sanitizer: it is for another target
#include <regex.h>
int main(void) {
    regex_t re;
    regmatch_t match[2];
    if (regcomp(&re, "(a)(b)(c)", REG_EXTENDED)) return 1;
#ifdef BAD
    return regexec(&re, "abc", 4, match, 0); // expect(BAD): shown overflow
#else
    return regexec(&re, "abc", 2, match, 0);
#endif
}
