/* Formats, output that goes nowhere, and input that is absent, short, or as long as it may be. */
#include "library.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

enum { SCRATCH = 1 << 14, LONG_LINE = 200 };

static char scratch[SCRATCH];

static void deliver(void *target, const void *source, size_t size) {
    oracle_touch(target, size);
    memcpy(target, source, size);
}

/* Checks the strings that a format reads. Every other argument is an integer. */
static void check_arguments(const char *format, va_list arguments) {
    measure(format, NO_LIMIT, 1);
    while ((format = strchr(format, '%'))) {
        size_t precision = NO_LIMIT;
        for (format++; !strchr("%cdiousxX", *format); format++) {
            if (*format == '.' && format[1] != '*') precision = atoi(format + 1);
            if (*format != '*') continue;
            int given = va_arg(arguments, int);
            if (format[-1] == '.' && given >= 0) precision = given;
        }
        if (*format == 's') measure(va_arg(arguments, char *), precision, 1);
        else if (*format != '%') (void)va_arg(arguments, long);
        format++;
    }
}

static int format_to_scratch(const char *format, va_list arguments) {
    va_list copy;
    va_copy(copy, arguments);
    check_arguments(format, copy);
    va_end(copy);
    int length = vsnprintf(scratch, SCRATCH, format, arguments);
    if (length < 0 || length >= SCRATCH) oracle_abandon();
    return length;
}

int checked_vsnprintf(char *target, size_t limit, const char *format, va_list arguments) {
    int length = format_to_scratch(format, arguments);
    if (limit == 0) return length;
    size_t kept = (size_t)length < limit ? (size_t)length : limit - 1;
    scratch[kept] = 0;
    deliver(target, scratch, kept + 1);
    return length;
}

int checked_vsprintf(char *target, const char *format, va_list arguments) {
    return checked_vsnprintf(target, NO_LIMIT, format, arguments);
}

#define PRINT(target, limit)                                          \
    va_list arguments;                                                \
    va_start(arguments, format);                                      \
    int length = checked_vsnprintf(target, limit, format, arguments); \
    va_end(arguments)

int checked_snprintf(char *target, size_t limit, const char *format, ...) {
    PRINT(target, limit);
    return length;
}

int checked_sprintf(char *target, const char *format, ...) {
    PRINT(target, NO_LIMIT);
    return length;
}

int checked_printf(const char *format, ...) {
    PRINT(NULL, 0);
    return length;
}

int checked_fprintf(FILE *stream, const char *format, ...) {
    (void)stream;
    PRINT(NULL, 0);
    return length;
}

int checked_asprintf(char **result, const char *format, ...) {
    PRINT(NULL, 0);
    *result = strcpy(checked_malloc(length + 1), scratch);
    return length;
}

/* For one wide string, which fits the limit: what is written otherwise is unspecified. */
int checked_swprintf(wchar_t *target, size_t limit, const wchar_t *format, ...) {
    static wchar_t output[SCRATCH];
    va_list arguments;
    va_start(arguments, format);
    const wchar_t *string = va_arg(arguments, wchar_t *);
    va_end(arguments);
    measure(string, NO_LIMIT, sizeof *string);
    int length = swprintf(output, SCRATCH, format, string);
    if (length < 0 || (size_t)length >= limit) oracle_abandon();
    deliver(target, output, (length + 1) * sizeof *output);
    return length;
}

/* For one conversion, `%s` or `%[`. */
int checked_sscanf(const char *input, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *target = va_arg(arguments, char *);
    va_end(arguments);
    if (measure(input, NO_LIMIT, 1) >= SCRATCH) oracle_abandon();
    int converted = sscanf(input, format, scratch);
    if (converted == 1) deliver(target, scratch, strlen(scratch) + 1);
    return converted;
}

int checked_putchar(int c) { return (unsigned char)c; }

int checked_puts(const char *string) { return measure(string, NO_LIMIT, 1) + 1; }

int checked_fputs(const char *string, FILE *stream) {
    (void)stream;
    return checked_puts(string);
}

size_t checked_fwrite(const void *source, size_t size, size_t count, FILE *stream) {
    (void)stream;
    oracle_touch(source, bytes(count, size));
    return count;
}

/* Puts none, one or `most` units of input into the scratch buffer, and a null after them. */
static size_t arrive(size_t most, size_t unit) {
    if (most == 0) return 0;
    size_t counts[] = {0, 1, most < SCRATCH / unit ? most : SCRATCH / unit - 1};
    size_t count = counts[oracle_choose(0, 2)];
    memset(scratch, 'x', count * unit);
    scratch[count * unit] = 0;
    return count;
}

size_t checked_fread(void *target, size_t size, size_t count, FILE *stream) {
    (void)stream;
    count = arrive(count, size);
    deliver(target, scratch, count * size);
    return count;
}

long checked_read(int file, void *target, size_t limit) {
    (void)file;
    size_t count = checked_fread(target, 1, limit, NULL);
    return count ? (long)count : oracle_choose(-1, 0);
}

char *checked_fgets(char *target, int limit, FILE *stream) {
    (void)stream;
    if (limit < 2) oracle_abandon();
    size_t length = arrive(limit - 1, 1);
    if (length == 0) return NULL;
    /* A line can also start with a null, and so be empty as a string. */
    if (length == 1) scratch[0] = oracle_choose(0, 1) ? '\n' : 0;
    deliver(target, scratch, length + 1);
    return target;
}

/* For a null `*line`. The block is as small as it may be. */
long checked_getline(char **line, size_t *size, FILE *stream) {
    (void)stream;
    size_t length = arrive(LONG_LINE, 1);
    if (length == 0) return -1;
    *size = length + 1;
    *line = strcpy(checked_malloc(*size), scratch);
    return length;
}

/* For the format `%Ns`. */
int checked_scanf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *target = va_arg(arguments, char *);
    va_end(arguments);
    size_t length = arrive(atoi(format + 1), 1);
    if (length == 0) return EOF;
    deliver(target, scratch, length + 1);
    return 1;
}
