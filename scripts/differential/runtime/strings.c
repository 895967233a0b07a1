/* The string functions: each checks the bytes that the standard lets it touch, then calls libc.
 *
 * AddressSanitizer's interceptors stay behind these, and end the run if a check here is too lax. */
#include "library.h"

#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <wchar.h>

size_t measure(const void *string, size_t limit, size_t unit) {
    size_t length = 0;
    for (const char *at = string; length < limit; at += unit, length++) {
        oracle_touch(at, unit);
        oracle_loaded(at, unit);
        if (unit == 1 ? !*at : !*(const wchar_t *)at) break;
    }
    return length;
}

size_t bytes(size_t count, size_t unit) {
    return count > NO_LIMIT / unit ? NO_LIMIT : count * unit;
}

static void check_copy(const void *target, size_t written, const void *source, size_t read) {
    const char *to = target, *from = source;
    oracle_touch(source, read);
    oracle_touch(target, written);
    oracle_copied(source, read);
    if (read && written && to < from + read && from < to + written) oracle_abandon();
}

static size_t with_null(size_t length, size_t limit) { return length < limit ? length + 1 : limit; }

#define T char
#define STR(name) str##name
#define STP(name) stp##name
#define MEM(name) mem##name
#include "family.h"

#define T wchar_t
#define STR(name) wcs##name
#define STP(name) wcp##name
#define MEM(name) wmem##name
#include "family.h"

void checked_bzero(void *to, size_t n) { checked_memset(to, 0, n); }

void checked_explicit_bzero(void *to, size_t n) { checked_memset(to, 0, n); }

void checked_bcopy(const void *from, void *to, size_t n) { checked_memmove(to, from, n); }

int checked_bcmp(const void *a, const void *b, size_t n) { return checked_memcmp(a, b, n); }

char *checked_index(const char *s, int c) { return checked_strchr(s, c); }

char *checked_rindex(const char *s, int c) { return checked_strrchr(s, c); }

char *checked_strcasestr(const char *a, const char *b) {
    return strcasestr(str_whole(a), str_whole(b));
}

void *checked_memccpy(void *to, const void *from, int stop, size_t n) {
    const char *found = checked_memchr(from, stop, n);
    char *end = checked_mempcpy(to, from, found ? (size_t)(found - (const char *)from) + 1 : n);
    return found ? end : NULL;
}

void *checked_memrchr(const void *start, int c, size_t n) {
    oracle_touch(start, n);
    return memrchr(start, c, n);
}

void *checked_memmem(const void *start, size_t n, const void *wanted, size_t size) {
    oracle_touch(start, n);
    oracle_touch(wanted, size);
    return memmem(start, n, wanted, size);
}

/* These two are not in glibc before 2.38. */
size_t checked_strlcpy(char *to, const char *from, size_t size) {
    size_t length = checked_strlen(from);
    if (size == 0) return length;
    size_t kept = length < size ? length : size - 1;
    oracle_touch(to, kept + 1);
    *checked_mempcpy(to, from, kept) = 0;
    return length;
}

size_t checked_strlcat(char *to, const char *from, size_t size) {
    size_t used = measure(to, size, 1);
    return used + checked_strlcpy(to + used, from, size - used);
}

size_t checked_mbstowcs(wchar_t *to, const char *from, size_t n) {
    size_t length = measure(from, n, 1), written = with_null(length, n);
    oracle_touch(to, bytes(written, sizeof *to));
    for (size_t i = 0; i < written; i++) to[i] = from[i];
    return length;
}

char *checked_strndup(const char *s, size_t n) {
    size_t length = measure(s, n, 1);
    return memcpy(checked_calloc(length + 1, 1), s, length);
}

char *checked_strtok_r(char *s, const char *separators, char **rest) {
    str_whole(s ? s : *rest);
    return strtok_r(s, str_whole(separators), rest);
}

char *checked_strtok(char *s, const char *separators) {
    static char *rest;
    return checked_strtok_r(s, separators, &rest);
}

char *checked_strsep(char **rest, const char *separators) {
    if (*rest) str_whole(*rest);
    return strsep(rest, str_whole(separators));
}

wchar_t *checked_wcstok(wchar_t *s, const wchar_t *separators, wchar_t **rest) {
    if (!s && !*rest) return NULL;
    wcs_whole(s ? s : *rest);
    return wcstok(s, wcs_whole(separators), rest);
}

int checked_atoi(const char *s) { return atoi(str_whole(s)); }

long checked_strtol(const char *s, char **end, int base) {
    return strtol(str_whole(s), end, base);
}

/* One element need not be touched, so it decides nothing. */
void checked_qsort(void *start, size_t count, size_t size, comparison_fn_t compare) {
    if (count > 1) oracle_touch(start, bytes(count, size));
    else if (count == 1 && __asan_region_is_poisoned(start, size)) oracle_abandon();
    qsort(start, count, size, compare);
}
