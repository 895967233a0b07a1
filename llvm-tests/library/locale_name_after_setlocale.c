/* Setting a locale frees the name of the one before. A query does not. */
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

static void use_plain_locale(void) { setlocale(LC_ALL, "C"); }

int main(void) {
    if (!setlocale(LC_ALL, "C.UTF-8")) return 1;
    char *name = setlocale(LC_ALL, NULL);
    if (!name || !setlocale(LC_CTYPE, NULL)) return 1;
    char *saved = strdup(name);
    if (!saved) return 1;
    use_plain_locale();
    puts(PICK(name, saved)); // expect(BAD): not-safe
    setlocale(LC_ALL, saved);
    free(saved);
    return 0;
}
