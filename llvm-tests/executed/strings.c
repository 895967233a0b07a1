#include "show.h"

extern char *__xpg_basename(char *), *dirname(char *), *__strdup(const char *), *__strndup(const char *, size_t);

static const char *texts[] = {"", "a", "ab", "AB", "abcab", "b,a,,c", "\xe9z"};
static const char *paths[] = {"", "/", "//", "///", "a", "a/", "/a", "//a", "///a", "a/b", "a//b//", "/a/b", "//a/", ".."};

#define AT(x) ({ const char *found = (x); printf("%td ", found ? found - a : -1); })
/* Shows what a call leaves in a block that starts with `a`. */
#define WRITE(x) ({ char to[24]; memset(to, '#', sizeof to), strcpy(to, a); char *end = (x); \
                    printf("%d: %td ", __LINE__, end ? end - to : -1), dump(to, 16); })

static void pair(const char *a, const char *b) {
    size_t n = strlen(a), m = strlen(b);
    printf("%d %d %d ", SIGN(strcmp(a, b)), SIGN(strcoll(a, b)), SIGN(strcasecmp(a, b)));
    printf("%d %d ", SIGN(strncmp(a, b, 2)), SIGN(strncasecmp(a, b, 1)));
    printf("%d %d ", SIGN(memcmp(a, b, n < m ? n : m)), !bcmp(a, b, 1));
    printf("%zu %zu %zu ", strspn(a, b), strcspn(a, b), strnlen(a, m));
    AT(strstr(a, b)), AT(strcasestr(a, b)), AT(strpbrk(a, b)), AT(memmem(a, n, b, m));
    AT(strchr(a, *b)), AT(index(a, *b)), AT(strrchr(a, *b)), AT(rindex(a, *b)), AT(strchrnul(a, *b));
    AT(memchr(a, *b, n)), AT(memrchr(a, *b, n)), AT(rawmemchr(a, 0));
    WRITE(strcpy(to, b)), WRITE(stpcpy(to, b)), WRITE(__stpcpy(to, b)), WRITE(strcat(to, b));
    WRITE(strncpy(to, b, 3)), WRITE(stpncpy(to, b, 3)), WRITE(__stpncpy(to, b, 0)), WRITE(strncat(to, b, 2));
    WRITE(memcpy(to, b, m)), WRITE(mempcpy(to, b, m)), WRITE(__mempcpy(to, b, 1)), WRITE(memccpy(to, b, 'b', m));
    WRITE(memmove(to + 1, to, m)), WRITE((bcopy(to + 1, to, m), to));
    WRITE((bzero(to, m), to)), WRITE((explicit_bzero(to + 1, m), to));
    char *rest = strdup(a), *token;
    while ((token = strsep(&rest, b))) TEXT(token);
    for (token = strtok(__strdup(a), b); token; token = strtok(NULL, b)) TEXT(token);
    for (token = strtok_r(strdup(a), b, &rest); token; token = __strtok_r(NULL, b, &rest)) TEXT(token);
    TEXT(strndup(a, m)), TEXT(__strndup(b, n));
}

int main(void) {
    EACH(a, texts) EACH(b, texts) pair(texts[a], texts[b]);
    EACH(index, paths) {
        printf("[%s] [%s] ", paths[index], basename(paths[index]));
        printf("[%s] [%s]\n", __xpg_basename(strdup(paths[index])), dirname(strdup(paths[index])));
    }
    char *large = calloc(1, 70000);
    memset(large, 'a', 69999), SHOW(strlen(large)), SHOW(strnlen(large, 4096)), SHOW(SIGN(strcmp(large, large + 1)));
}
