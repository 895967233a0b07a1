/* mbrtowc with a null source fails with (size_t)-1 when the state holds half a character. */
#include <locale.h>
#include <string.h>
#include <wchar.h>
int main(void) {
    char note[4];
    mbstate_t state = {0};
    setlocale(LC_ALL, "C.UTF-8");
    mbrtowc(0, "\xe2", 1, &state);
    if (mbrtowc(0, 0, 0, &state) == (size_t)-1)
#ifdef BAD
        strcpy(note, "cut short"); // expect(BAD): shown overflow
#else
        strcpy(note, "cut");
#endif
    return 0;
}
