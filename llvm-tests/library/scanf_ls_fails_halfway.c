/* A failed %ls field has stored the characters before the bad byte, though it is not counted. */
// elsewhere: unproven
#include <locale.h>
#include <stdio.h>
#include <wchar.h>
int main(void) {
    wchar_t word[16] = L"";
    wchar_t small[2];
    setlocale(LC_ALL, "C.UTF-8");
    if (sscanf("abcdef\xff", "%15ls", word) == 1) return 0;
#ifdef BAD
    small[wcslen(word)] = 0; // expect(BAD): not-safe
#endif
    return 0;
}
