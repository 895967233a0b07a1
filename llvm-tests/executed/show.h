/* Prints an expression with its value and the `errno` that it leaves. */
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define EACH(index, array) for (size_t index = 0; index < COUNT(array); index++)
#define SHOW(x) printf("%d: %s = %lld\n", __LINE__, #x, (long long)(x))
#define TRY(x) (errno = 0, SHOW(x), printf("%d: errno %d\n", __LINE__, errno))
#define REAL(x) printf("%d: %s = %a\n", __LINE__, #x, (double)(x))
#define TEXT(x) printf("%d: %s = [%s]\n", __LINE__, #x, (char *)(x) ?: "null")
#define WIDE(x) printf("%d: %s = [%ls]\n", __LINE__, #x, (wchar_t *)(x) ?: L"null")
#define SIGN(x) ({ int order = (x); (order > 0) - (order < 0); })

static inline void dump(const void *block, size_t size) {
    for (size_t index = 0; index < size; index++) printf("%02x", ((const unsigned char *)block)[index]);
    printf("\n");
}
