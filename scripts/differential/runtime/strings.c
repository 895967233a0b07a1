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
        if (unit == 1 ? !*at : !*(const wchar_t *)at) break;
    }
    return length;
}

size_t bytes(size_t count, size_t unit) { return count > NO_LIMIT / unit ? NO_LIMIT : count * unit; }

static void check_copy(const void *target, size_t written, const void *source, size_t read) {
    const char *to = target, *from = source;
    oracle_touch(source, read);
    oracle_touch(target, written);
    if (read && written && to < from + read && from < to + written) oracle_abandon();
}

static size_t with_null(size_t length, size_t limit) { return length < limit ? length + 1 : limit; }

/* Defines the narrow or the wide family. */
#define FAMILY(T, str, mem)                                                                      \
    static const T *str##ing(const T *s) { return measure(s, NO_LIMIT, sizeof(T)), s; }          \
    size_t checked_##str##len(const T *s) { return str##len(str##ing(s)); }                      \
    size_t checked_##str##nlen(const T *s, size_t n) { return measure(s, n, sizeof(T)); }        \
    T *checked_##mem##cpy(T *to, const T *from, size_t n) {                                      \
        check_copy(to, bytes(n, sizeof(T)), from, bytes(n, sizeof(T)));                          \
        return mem##cpy(to, from, n);                                                            \
    }                                                                                            \
    T *checked_##mem##move(T *to, const T *from, size_t n) {                                     \
        oracle_touch(from, bytes(n, sizeof(T)));                                                 \
        oracle_touch(to, bytes(n, sizeof(T)));                                                   \
        return mem##move(to, from, n);                                                           \
    }                                                                                            \
    T *checked_##mem##set(T *to, int c, size_t n) {                                              \
        oracle_touch(to, bytes(n, sizeof(T)));                                                   \
        return mem##set(to, c, n);                                                               \
    }                                                                                            \
    T *checked_##str##cpy(T *to, const T *from) {                                                \
        size_t size = (checked_##str##len(from) + 1) * sizeof(T);                                \
        check_copy(to, size, from, size);                                                        \
        return str##cpy(to, from);                                                               \
    }                                                                                            \
    T *checked_##str##ncpy(T *to, const T *from, size_t n) {                                     \
        size_t read = with_null(measure(from, n, sizeof(T)), n);                                 \
        check_copy(to, bytes(n, sizeof(T)), from, read * sizeof(T));                             \
        return str##ncpy(to, from, n);                                                           \
    }                                                                                            \
    T *checked_##str##ncat(T *to, const T *from, size_t n) {                                     \
        size_t added = measure(from, n, sizeof(T)), total = checked_##str##len(to) + added + 1;  \
        check_copy(to, total * sizeof(T), from, with_null(added, n) * sizeof(T));                \
        return str##ncat(to, from, added);                                                       \
    }                                                                                            \
    T *checked_##str##cat(T *to, const T *from) { return checked_##str##ncat(to, from, NO_LIMIT); } \
    T *checked_##str##dup(const T *s) {                                                          \
        return str##cpy(checked_malloc((checked_##str##len(s) + 1) * sizeof(T)), s);             \
    }                                                                                            \
    int checked_##str##cmp(const T *a, const T *b) { return str##cmp(str##ing(a), str##ing(b)); } \
    int checked_##str##ncmp(const T *a, const T *b, size_t n) {                                  \
        measure(a, n, sizeof(T));                                                                \
        measure(b, n, sizeof(T));                                                                \
        return str##ncmp(a, b, n);                                                               \
    }                                                                                            \
    T *checked_##str##chr(const T *s, int c) { return str##chr(str##ing(s), c); }                \
    T *checked_##str##rchr(const T *s, int c) { return str##rchr(str##ing(s), c); }              \
    T *checked_##str##str(const T *a, const T *b) { return str##str(str##ing(a), str##ing(b)); } \
    T *checked_##str##pbrk(const T *a, const T *b) { return str##pbrk(str##ing(a), str##ing(b)); } \
    size_t checked_##str##spn(const T *a, const T *b) { return str##spn(str##ing(a), str##ing(b)); } \
    size_t checked_##str##cspn(const T *a, const T *b) { return str##cspn(str##ing(a), str##ing(b)); }

FAMILY(char, str, mem)
FAMILY(wchar_t, wcs, wmem)

char *checked_stpcpy(char *to, const char *from) { return strchr(checked_strcpy(to, from), 0); }

void *checked_mempcpy(void *to, const void *from, size_t n) { return checked_memcpy(to, from, n) + n; }

void checked_bzero(void *to, size_t n) { checked_memset(to, 0, n); }

int checked_memcmp(const void *a, const void *b, size_t n) {
    oracle_touch(a, n);
    oracle_touch(b, n);
    return memcmp(a, b, n);
}

/* It must stop at a match, so a count that is too large is not yet a fault. */
void *checked_memchr(const void *start, int c, size_t n) {
    for (const char *at = start; n-- > 0; at++) {
        oracle_touch(at, 1);
        if (*at == (char)c) return (void *)at;
    }
    return NULL;
}

char *checked_strndup(const char *s, size_t n) {
    size_t length = measure(s, n, 1);
    return memcpy(checked_calloc(length + 1, 1), s, length);
}

int checked_strcasecmp(const char *a, const char *b) { return strcasecmp(string(a), string(b)); }

char *checked_strtok_r(char *s, const char *separators, char **rest) {
    string(s ? s : *rest);
    return strtok_r(s, string(separators), rest);
}

char *checked_strtok(char *s, const char *separators) {
    static char *rest;
    return checked_strtok_r(s, separators, &rest);
}

char *checked_strsep(char **rest, const char *separators) {
    if (*rest) string(*rest);
    return strsep(rest, string(separators));
}

int checked_atoi(const char *s) { return atoi(string(s)); }

long checked_strtol(const char *s, char **end, int base) { return strtol(string(s), end, base); }

/* One element need not be touched, so it decides nothing. */
void checked_qsort(void *start, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    if (count > 1) oracle_touch(start, bytes(count, size));
    else if (count == 1 && __asan_region_is_poisoned(start, size)) oracle_abandon();
    qsort(start, count, size, compare);
}
