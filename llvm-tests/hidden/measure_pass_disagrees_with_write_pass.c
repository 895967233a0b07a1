/* One pass measures the output and a second writes it, and they disagree about a quoted separator at the end. */
// elsewhere: unproven
// input: ab%/
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static unsigned char *pack(const char *path) {
    size_t need = 0;
#ifdef BAD
    const char *m;
    for (m = path; *m; m++, need++)
        if (*m == '%' && m[1]) m++;
    if (*path && m[-1] != '/') need++;
#else
    need = strlen(path) + 1;
#endif
    unsigned char *packed = malloc(need + 2), *put = packed;
    if (!packed) return NULL;
    while (*path) {
        *put++ = '>';
        for (; *path && *path != '/'; path++) {
            if (*path == '%' && path[1]) path++;
            *put++ = (unsigned char)*path;
        }
        if (*path) path++;
    }
    put[0] = 0;
    put[1] = 7; // expect(BAD): shown
    return packed;
}

int main(void) {
    char line[200];
    if (!fgets(line, sizeof line, stdin)) return 1;
    free(pack(line));
    return 0;
}
