/* The calls of the functions on strings and formats, most of which have a narrow and a wide form. */
#define _GNU_SOURCE
#include <time.h>

#include "arguments.h"

static const char *const texts[] = {"", "a", "ab", "b,a", ",a,,b,"};

/* The cases run narrow and then wide. */
static size_t unit = 1;
#define BOTH(narrow, wide) (unit == 1 ? narrow : wide)

static long out(size_t count) { return buffer(NULL, count, unit); }

/* A string at the start of `count` characters. */
static long string_in(const char *text, size_t count) {
    char narrow[32];
    wchar_t wide[32];
    for (size_t i = 0; i < count; i++) wide[i] = narrow[i] = i <= strlen(text) ? text[i] : '#';
    return buffer(BOTH((void *)narrow, wide), count, unit);
}

static long string(const char *text) { return string_in(text, strlen(text) + 1); }

/* Gives `text`, and then an error. */
static long failing_stream(const char *text) {
    int ends[2];
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    write(ends[1], text, strlen(text));
    /* A peer that closes with unread data resets the connection. */
    write(ends[0], "?", 1);
    close(ends[1]);
    return (long)fdopen(ends[0], "r");
}

static void one_string(const char *text) {
    CALL(INT, BOTH("fgetc getc fgetc_unlocked getc_unlocked _IO_getc", "fgetwc getwc"), stream(text));
    CALL(INT, BOTH("getchar getchar_unlocked", "getwchar"), after_input(text, 0));
    CALL(LONG, BOTH("strlen", "wcslen"), string(text));
    CALL(POINTER, BOTH("strdup __strdup", "wcsdup"), string(text));
    CALL(POINTER, BOTH("strcpy stpcpy __stpcpy", "wcscpy wcpcpy"), out(8), string(text));
    CALL(POINTER, BOTH("__strcpy_chk __stpcpy_chk", "__wcscpy_chk __wcpcpy_chk"), out(8), string(text), PLENTY);
    CALL(POINTER, BOTH("strcat __strcat_chk", "wcscat __wcscat_chk"), string_in("xy", 12), string(text), PLENTY);
    static const long wanted[] = {0, 'a', ',', 256, -256, 256 + 'a'};
    for (size_t i = 0; i < COUNT(wanted); i++)
        CALL(POINTER, BOTH("strchr strrchr strchrnul index rindex", "wcschr wcsrchr wcschrnul"), string(text), wanted[i]);
    CALL(POINTER, BOTH("strtok_r __strtok_r", "wcstok"), string(text), string(","), slot(0));
    CALL(POINTER, BOTH("strtok_r", "wcstok"), 0, string(","), slot(string(text)));
    if (unit > 1) return;
    CALL(POINTER, "strtok", string(text), string(","));
    CALL(POINTER, "strsep", slot(string(text)), string(","));
}

static void string_and_size(const char *text, long size) {
    CALL(POINTER, BOTH("memcpy memmove mempcpy __mempcpy __memcpy_chk __memmove_chk __mempcpy_chk",
                       "wmemcpy wmemmove wmempcpy __wmemcpy_chk __wmemmove_chk __wmempcpy_chk"),
         out(9), string_in(text, 9), size, PLENTY);
    CALL(POINTER, BOTH("strncpy stpncpy __stpncpy __strncpy_chk __stpncpy_chk", "wcsncpy wcpncpy __wcsncpy_chk __wcpncpy_chk"),
         out(9), string(text), size, PLENTY);
    CALL(POINTER, BOTH("strncat __strncat_chk", "wcsncat __wcsncat_chk"), string_in("xy", 12), string(text), size, PLENTY);
    CALL(LONG, BOTH("strlcpy __strlcpy_chk strxfrm", "wcslcpy wcsxfrm"), out(9), string(text), size, PLENTY);
    CALL(LONG, BOTH("strlcat __strlcat_chk", "wcslcat"), string_in("xy", 12), string(text), size, PLENTY);
    CALL(LONG, BOTH("strnlen", "wcsnlen"), string(text), size);
    CALL(POINTER, BOTH("memchr", "wmemchr"), string_in(text, 9), 'a', size);
    CALL(POINTER, BOTH("memchr", "wmemchr"), string(text), 0, size);
    CALL(INT, BOTH("memcmp bcmp", "wmemcmp"), string_in(text, 9), string_in("ab", 9), size);
    CALL(INT, BOTH("strncmp strncasecmp", "wcsncmp wcsncasecmp"), string(text), string("ab"), size);
    CALL(POINTER, BOTH("fgets fgets_unlocked", "fgetws"), out(9), size, stream(text));
    CALL(POINTER, BOTH("__fgets_chk __fgets_unlocked_chk", "__fgetws_chk"), out(9), PLENTY, size, stream(text));
    CALL(INT, BOTH("snprintf", "swprintf"), out(9), size, string("%s"), narrow(text));
    CALL(INT, BOTH("vsnprintf", "vswprintf"), out(9), size, string("%s"), LIST, narrow(text));
    CALL(INT, BOTH("__snprintf_chk", "__swprintf_chk"), out(9), size, 0, PLENTY, string("%s"), narrow(text));
    CALL(INT, BOTH("__vsnprintf_chk", "__vswprintf_chk"), out(9), size, 0, PLENTY, string("%s"), LIST, narrow(text));
    CALL(LONG, BOTH("strftime", "wcsftime"), out(9), size, string(text), VALUE(struct tm, 0));
    CALL(LONG, BOTH("strftime", "wcsftime"), out(9), size, string("%z"), VALUE(struct tm, .tm_gmtoff = 3600));
    CALL(POINTER, BOTH("fgets", "fgetws"), out(9), size, failing_stream(text));
    CALL(POINTER, BOTH("fgets", "fgetws"), out(9), -size, stream(text));
    CALL(INT, BOTH("snprintf", "swprintf"), 0, 0, string("%d"), -size);
    if (unit > 1) {
        CALL(LONG, "mbstowcs", 0, narrow(text), size);
        CALL(LONG, "wcstombs", 0, string(text), size);
        CALL(LONG, "mbstowcs __mbstowcs_chk", out(9), narrow(text), size, PLENTY);
        CALL(LONG, "wcstombs __wcstombs_chk", bytes(9), string(text), size, PLENTY);
        return;
    }
    CALL(POINTER, "strndup __strndup", string(text), size);
    CALL(POINTER, "memccpy", out(9), string_in(text, 9), 'a', size);
    CALL(POINTER, "memrchr", string_in(text, 9), 'a', size);
    CALL(POINTER, "memmem", string_in(text, 9), size, string("a"), 1);
    CALL(VOID, "bcopy", string_in(text, 9), out(9), size);
    CALL(LONG, "read __read_chk", source(text), out(9), size, PLENTY);
    CALL(LONG, "recv", source(text), out(9), size, 0);
    CALL(LONG, "__recv_chk", source(text), out(9), size, PLENTY, MSG_DONTWAIT);
    CALL(LONG, "fread fread_unlocked", out(9), 1, size, stream(text));
    CALL(LONG, "fread", out(17), size, 2, stream(text));
    CALL(LONG, "__fread_chk __fread_unlocked_chk", out(17), PLENTY, 2, size, stream(text));
    CALL(LONG, "getline", slot(heap(size)), slot(size), stream(text));
    CALL(LONG, "getline", slot(heap(size)), slot(size), failing_stream(text));
    CALL(LONG, "fread", out(17), 2, size, failing_stream(text));
    CALL(LONG, "getdelim __getdelim", slot(0), slot(size), ',', stream(text));
}

static void two_strings(const char *left, const char *right) {
    CALL(INT, BOTH("strcmp strcasecmp strcoll strverscmp", "wcscmp wcscasecmp wcscoll"), string(left), string(right));
    CALL(POINTER, BOTH("strstr strcasestr strpbrk", "wcsstr wcspbrk"), string(left), string(right));
    CALL(LONG, BOTH("strspn strcspn", "wcsspn wcscspn"), string(left), string(right));
}

#define STANDARDS(name) name " __isoc99_" name " __isoc23_" name
#define SCANNERS(narrow, wide) BOTH(STANDARDS(narrow), STANDARDS(wide))

static void number(const char *text) {
    CALL(LONG, BOTH("strtol strtoll strtoul strtoull strtoimax strtoumax", "wcstol wcstoll wcstoul wcstoull"),
         string(text), slot(0), 10);
    CALL(LONG, BOTH("__isoc23_strtol __isoc23_strtoll __isoc23_strtoul __isoc23_strtoull "
                    "__isoc23_strtoimax __isoc23_strtoumax",
                    "__isoc23_wcstol __isoc23_wcstoll __isoc23_wcstoul __isoc23_wcstoull"), string(text), slot(0), 10);
    CALL(VOID, BOTH("strtod strtof strtold", "wcstod wcstof wcstold"), string(text), slot(0));
    CALL(LONG, BOTH("strtol", "wcstol"), string(text), 0, 10);
    static const long bases[] = {-1, 0, 1, 2, 36, 37};
    for (size_t i = 0; i < COUNT(bases); i++)
        CALL(LONG, BOTH("strtol strtoul", "wcstol wcstoul"), string(text), slot(0), bases[i]);
    CALL(INT, SCANNERS("sscanf", "swscanf"), string(text), string("%d"), VALUE(int, 0));
    CALL(INT, SCANNERS("vsscanf", "vswscanf"), string(text), string("%d"), LIST, VALUE(int, 0));
    CALL(INT, SCANNERS("fscanf", "fwscanf"), stream(text), string("%d"), VALUE(int, 0));
    CALL(INT, SCANNERS("vfscanf", "vfwscanf"), stream(text), string("%d"), LIST, VALUE(int, 0));
    CALL(INT, SCANNERS("scanf", "wscanf"), after_input(text, string("%d")), VALUE(int, 0));
    CALL(INT, SCANNERS("vscanf", "vwscanf"), after_input(text, string("%d")), LIST, VALUE(int, 0));
    if (unit > 1) return;
    CALL(INT, "atoi", string(text));
    CALL(LONG, "atol atoll", string(text));
    CALL(VOID, "atof nan nanf nanl", string(text));
}

static void printing(const char *text) {
    CALL(INT, BOTH("printf", "wprintf"), string("%s"), narrow(text));
    CALL(INT, BOTH("vprintf", "vwprintf"), string("%s"), LIST, narrow(text));
    CALL(INT, BOTH("__printf_chk", "__wprintf_chk"), 0, string("%s"), narrow(text));
    CALL(INT, BOTH("__vprintf_chk", "__vwprintf_chk"), 0, string("%s"), LIST, narrow(text));
    CALL(INT, BOTH("fprintf", "fwprintf"), output(), string("%s"), narrow(text));
    CALL(INT, BOTH("vfprintf", "vfwprintf"), output(), string("%s"), LIST, narrow(text));
    CALL(INT, BOTH("__fprintf_chk", "__fwprintf_chk"), output(), 0, string("%s"), narrow(text));
    CALL(INT, BOTH("__vfprintf_chk", "__vfwprintf_chk"), output(), 0, string("%s"), LIST, narrow(text));
    CALL(INT, BOTH("fputs fputs_unlocked", "fputws"), string(text), output());
    if (unit > 1) return;
    CALL(INT, "puts", string(text));
    CALL(INT, "dprintf", sink(), string("%s"), string(text));
    CALL(INT, "vdprintf", sink(), string("%s"), LIST, string(text));
    CALL(INT, "__dprintf_chk", CLOSED, 0, string("%s"), string(text));
    CALL(INT, "__vdprintf_chk", CLOSED, 0, string("%s"), LIST, string(text));
    CALL(INT, "sprintf", out(12), string("%s%%%d"), string(text), -10);
    CALL(INT, "vsprintf", out(12), string("%s"), LIST, string(text));
    CALL(INT, "__sprintf_chk", out(12), 0, PLENTY, string("%s"), string(text));
    CALL(INT, "__vsprintf_chk", out(12), 0, PLENTY, string("%s"), LIST, string(text));
    CALL(INT, "asprintf __asprintf", slot(1), string("%s"), string(text));
    CALL(INT, "vasprintf", slot(1), string("%s"), LIST, string(text));
    CALL(INT, "__asprintf_chk", slot(1), 0, string("%s"), string(text));
    CALL(INT, "__vasprintf_chk", slot(1), 0, string("%s"), LIST, string(text));
    CALL(VOID, "perror", quietly(string(text)));
    CALL(VOID, "warn warnx", quietly(string("%s")), string(text));
    CALL(VOID, "error", quietly(0), 0, string("%s"), string(text));
    CALL(VOID, "error", quietly(1), 0, string("%s"), string(text));
    CALL(VOID, "err errx", quietly(1), string("%s"), string(text));
    CALL(POINTER, "gets __gets_chk", after_input(text, out(8)), PLENTY);
}

void run_text_cases(void) {
    static const char *const numbers[] = {"", "x", "12 ", "-99999999999999999999"};
    for (unit = 1; unit <= sizeof(wchar_t); unit *= sizeof(wchar_t)) {
        for (size_t i = 0; i < COUNT(texts); i++) {
            one_string(texts[i]);
            for (size_t j = 0; j < COUNT(texts); j++) two_strings(texts[i], texts[j]);
        }
        for (size_t i = 0; i < COUNT(sizes); i++) {
            string_and_size("", sizes[i]);
            string_and_size("b,a", sizes[i]);
        }
        string_and_size("ab", 8);
        printing("");
        printing("abc");
        for (size_t i = 0; i < COUNT(numbers); i++) number(numbers[i]);
    }
}
