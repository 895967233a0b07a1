/* The forms that `_FORTIFY_SOURCE` calls, whose other arguments must be passed over. */
#include "show.h"
#include <fcntl.h>

typedef char *Pointer();
typedef int Number();
extern Pointer __memcpy_chk, __memmove_chk, __mempcpy_chk, __memset_chk, __explicit_bzero_chk, __strcpy_chk, __stpcpy_chk,
    __strcat_chk, __strncpy_chk, __stpncpy_chk, __strncat_chk, __fgets_chk, __getcwd_chk, __realpath_chk;
extern Number __open_2, __open64_2, __read_chk, __fread_chk, __mbstowcs_chk, __wcstombs_chk, __vprintf_chk, __vfprintf_chk,
    __vdprintf_chk, __vsprintf_chk, __vsnprintf_chk, __vasprintf_chk;
extern int __printf_chk(int, ...), __fprintf_chk(FILE *, ...), __dprintf_chk(int, ...), __sprintf_chk(char *, ...),
    __snprintf_chk(char *, ...), __asprintf_chk(char **, ...);

static char to[PATH_MAX], *block;
#define ROOM sizeof to
#define WRITE(x) (SHOW((x) - to), TEXT(to))
#define LISTED(call) (va_start(list, format), SHOW(call), va_end(list), fflush(stdout))

static void listed(const char *format, ...) {
    va_list list;
    LISTED(__vprintf_chk(1, format, list)), LISTED(__vfprintf_chk(stdout, 1, format, list));
    LISTED(__vdprintf_chk(1, 1, format, list)), LISTED(__vasprintf_chk(&block, 1, format, list)), TEXT(block);
    LISTED(__vsprintf_chk(to, 1, ROOM, format, list)), TEXT(to), LISTED(__vsnprintf_chk(to, 2l, 1, ROOM, format, list)), TEXT(to);
}

int main(void) {
    wchar_t wide[4];
    SHOW(__dprintf_chk(1, 1, "%d", 1)), SHOW(__printf_chk(1, "%d", 2)), SHOW(__fprintf_chk(stdout, 1, "%d", 3));
    WRITE(__memcpy_chk(to, "abc", 3l, ROOM)), WRITE(__memmove_chk(to + 1, to, 3l, ROOM)), WRITE(__mempcpy_chk(to, "x", 1l, ROOM));
    WRITE(__memset_chk(to, '-', 2l, ROOM)), __explicit_bzero_chk(to + 3, 1l, 9l), WRITE(__strcat_chk(to, "de", ROOM));
    WRITE(__strcpy_chk(to, "fg", ROOM)), WRITE(__stpcpy_chk(to, "hij", ROOM)), WRITE(__strncpy_chk(to, "kl", 1l, ROOM));
    WRITE(__stpncpy_chk(to, "m", 2l, ROOM)), WRITE(__strncat_chk(to, "nop", 2l, ROOM)), WRITE(__fgets_chk(to, ROOM, 5, stdin));
    SHOW(__fread_chk(to, ROOM, 2l, 2l, stdin)), TEXT(to), SHOW(__read_chk(__open_2("data", O_RDONLY), to, 2l, ROOM)), TEXT(to);
    SHOW(__open64_2("missing", O_RDONLY)), SHOW(*__getcwd_chk(to, ROOM, ROOM)), WRITE(__realpath_chk("/", to, ROOM));
    SHOW(__mbstowcs_chk(wide, "ab", 4l, 4l)), SHOW(__wcstombs_chk(to, wide, 4l, ROOM)), TEXT(to);
    SHOW(__sprintf_chk(to, 1, ROOM, "%d", 45)), TEXT(to), SHOW(__snprintf_chk(to, 2l, 1, ROOM, "%d", 67)), TEXT(to);
    SHOW(__asprintf_chk(&block, 1, "%d", 8)), TEXT(block), listed("%d", 90);
    exit(0);
}
