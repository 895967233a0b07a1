/* Where a wchar_t has 2 bytes, four of them do not take 16. */
#include <stddef.h>
int main(void) {
    wchar_t text[4];
#ifdef BAD
    __builtin_memset(text, 0, 16); /* FAULT */
#else
    __builtin_memset(text, 0, sizeof text);
#endif
    return 0;
}
