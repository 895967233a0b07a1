#include "show.h"
#include <math.h>

static const char *flags[] = {"", "-", "+", " ", "#", "0", "-0", "+0", "#0"};
static const char *amounts[] = {"", "9", ".0", ".3", "12.5", "2.17"};
static const int integers[] = {0, 7, -42, INT_MIN};
static const double floats[] = {0, -0.0, 0.5, 2.5, -1234.5678, 9.99996, 1e-5, 1e21, 5e-324, INFINITY, NAN};

#define LISTED(call) (va_start(list, format), SHOW(call), va_end(list))

static void listed(const char *format, ...) {
    char text[64], *block;
    va_list list;
    LISTED(vprintf(format, list));
    LISTED(vfprintf(stdout, format, list));
    LISTED(vsprintf(text, format, list)), TEXT(text);
    LISTED(vsnprintf(text, 4, format, list)), TEXT(text);
    LISTED(vasprintf(&block, format, list)), TEXT(block);
    fflush(stdout);
    LISTED(vdprintf(1, format, list));
}

int main(void) {
    char format[32], text[32], *block;
    EACH(flag, flags) EACH(amount, amounts) for (const char *letter = "diuoxXfeEgGaAcs"; *letter; letter++) {
        sprintf(format, "%%%s%s%c|", flags[flag], amounts[amount], *letter);
        printf("\n%s ", format);
        if (strchr("diuoxX", *letter)) EACH(index, integers) printf(format, integers[index]);
        else if (*letter == 'c') printf(format, 'x');
        else if (*letter == 's') printf(format, ""), printf(format, "longer text");
        else EACH(index, floats) printf(format, floats[index]);
    }
    SHOW(printf("%hhd %hhu %hd %hx %ld %llu %zu %td %jd %%\n", 200, 300, 40000, -1, LONG_MIN, -1ull, (size_t)-1, -1l, -2l));
    SHOW(printf("%*d|%*d|%.*d|%.*f|%.*s|\n", 4, 1, -4, 2, 3, 3, -1, 1.5, 2, "abc"));
    SHOW(printf("%2$s %1$d %3$*1$.*4$f %2$s\n", 8, "two", 1.25, 1));
    SHOW(printf("%p %10p %s %.3s|%ls %lc %.2ls\n", NULL, NULL, NULL, NULL, L"wide", L'w', L"wide"));
    errno = ENOENT;
    SHOW(printf("%m|%.4m|%30m\n"));
    int count = -1;
    signed char small = -1;
    printf("abc%n%300d%hhn\n", &count, 1, &small), SHOW(count), SHOW(small);
    for (size_t size = 0; size < 8; size++) strcpy(text, "old"), SHOW(snprintf(text, size, "%d", 12345)), TEXT(text);
    SHOW(snprintf(NULL, 0, "%.300f", 1e300));
    SHOW(asprintf(&block, "%s-%d", "a", 1)), TEXT(block);
    SHOW(__asprintf(&block, "%c", 'b')), TEXT(block);
    SHOW(fprintf(stdout, "%d\n", 1)), SHOW(fprintf(stdin, "%d\n", 1));
    fflush(stdout);
    SHOW(dprintf(1, "%d\n", 2));
    listed("%d %s %.1f %lld\n", 1, "two", 3.0, 4ll);
    listed("%3$.1f %1$d %2$s\n", 1, "two", 3.0);
}
