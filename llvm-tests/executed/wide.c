#include "show.h"
#include <wctype.h>

static const wchar_t *texts[] = {L"", L"a", L"AB", L"abcab", L" -12.5x"};
static const int characters[] = {0, '\n', 'a', 0x7f, 0x80, 0xe9};

#define AT(x) ({ const wchar_t *found = (x); printf("%td ", found ? found - a : -1); })
#define WRITE(x) ({ wchar_t to[20]; wmemset(to, '#', 20), wcscpy(to, a); \
                    printf("%d: %td ", __LINE__, (x) - to), dump(to, 32); })
#define LISTED(call) (va_start(list, format), result += (call), va_end(list))

static void pair(const wchar_t *a, const wchar_t *b) {
    printf("%d %d %d ", SIGN(wcscmp(a, b)), SIGN(wcscoll(a, b)), SIGN(wcscasecmp(a, b)));
    printf("%d %d ", SIGN(wcsncmp(a, b, 1)), SIGN(wcsncasecmp(a, b, 2)));
    printf("%zu %zu %zu ", wcsspn(a, b), wcscspn(a, b), wcsnlen(a, 2));
    AT(wcsstr(a, b)), AT(wcspbrk(a, b)), AT(wcschr(a, *b)), AT(wcsrchr(a, *b)), AT(wcschrnul(a, *b)), AT(wmemchr(a, *b, wcslen(a)));
    WRITE(wcpcpy(to, b)), WRITE(wcscat(to, b)), WRITE(wcsncpy(to, b, 3)), WRITE(wcpncpy(to, b, 3)), WRITE(wcsncat(to, b, 2));
    WRITE(wmemcpy(to, b, 1)), WRITE(wmemmove(to + 1, to, 3));
    wchar_t *copy = wcsdup(a), *rest;
    for (wchar_t *token = wcstok(copy, b, &rest); token; token = wcstok(NULL, b, &rest)) SHOW(token - copy);
}

static int listed(const wchar_t *format, ...) {
    wchar_t text[8];
    va_list list;
    int result = 0;
    LISTED(vswprintf(text, 8, format, list)), LISTED(vwprintf(format, list)), LISTED(vfwprintf(stdout, format, list));
    return result;
}

int main(void) {
    wchar_t wide[20], *end;
    char narrow[20];
    int number;
    EACH(a, texts) {
        EACH(b, texts) pair(texts[a], texts[b]);
        SHOW(wcstol(texts[a], &end, 16)), SHOW(end - texts[a]), SHOW(wcstoul(texts[a], NULL, 0));
        SHOW(wcstoll(texts[a], NULL, 10)), SHOW(wcstoull(texts[a], NULL, 36));
        REAL(wcstod(texts[a], NULL)), REAL(wcstof(texts[a], NULL)), WIDE(wcsdup(texts[a]));
        memset(narrow, 1, sizeof narrow), SHOW(wcstombs(narrow, texts[a], 2)), dump(narrow, 4), SHOW(wcstombs(NULL, texts[a], 0));
    }
    EACH(index, characters) {
        char byte[2] = {characters[index]};
        mbstate_t state = {0};
        wmemset(wide, 1, 2), SHOW(*byte);
        TRY(mbrtowc(wide, byte, 1, &state)), TRY(mbrtowc(wide, byte, 0, &state)), TRY(mbtowc(wide, byte, 1)), SHOW(*wide);
        SHOW(mbrlen(byte, 1, NULL)), SHOW(__mbrlen(byte, 1, NULL)), SHOW(mblen(byte, 1)), SHOW(mbsinit(&state));
        TRY(mbstowcs(wide, byte, 2)), dump(wide, 8), SHOW((int)btowc(characters[index])), SHOW(wctob(characters[index]));
        TRY(wcrtomb(narrow, characters[index], NULL)), TRY(wctomb(narrow, characters[index])), SHOW(wcwidth(characters[index]));
    }
    SHOW(wcslen(L"\x100\x4e00")), SHOW(wcschr(L"\xa00", '\n') != NULL), SHOW(iswspace(0xa00));
    SHOW(swprintf(wide, 20, L"%d %s %ls", 1, "a", L"b")), WIDE(wide), SHOW(swprintf(wide, 3, L"%d", 123));
    SHOW(swscanf(L"7 up", L"%d %ls", &number, wide)), WIDE(wide);
    SHOW(wscanf(L"%d", &number)), SHOW(fwscanf(stdin, L"%ls", wide)), WIDE(wide);
    SHOW(getwchar()), SHOW(fgetwc(stdin)), SHOW(getwc(stdin)), WIDE(fgetws(wide, 20, stdin));

    /* A stream is either narrow or wide, so this goes on with a new one. */
    fflush(stdout);
    int output = dup(1);
    freopen("/dev/null", "w", stdout), dup2(output, 1);
    wprintf(L"%d\n", listed(L"%ls", L"abc")), fwprintf(stdout, L"%5s\n", "de"), fputws(L"fg\n", stdout);
}
