/* The caller may pass an entry of the directory, or the name of the locale. */
// options: --entry last_type --entry first_letter --entry note_error
// no sanitizer: it has no main
#include <dirent.h>
#include <locale.h>
#include <string.h>
#include "../pick.h"

int last_type(DIR *directory, struct dirent *entry) {
    if (PICK(1, 0)) closedir(directory);
    return entry->d_type; // expect(BAD): not-safe // fault: lifetime
}

int first_letter(const char *name) {
    setlocale(LC_ALL, PICK("C", NULL));
    return name[0]; // expect(BAD): not-safe // fault: lifetime
}

struct failure { int number; const char *text; };
void note_error(struct failure *failure) { failure->text = strerror(failure->number); }
