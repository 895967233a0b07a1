/* clang replaces each use of a `const` pointer by its value, which names no member. */
// no sanitizer: they do not see an overflow into a neighbouring member
#include <string.h>
#include "../pick.h"
static struct { char first[4]; int count; char second[4]; int flags; } record;
static union { struct { char text[4]; int length; } view; long raw; } either;
static struct { int count; char last[4]; } ending;
static char *const first = record.first, *const second = record.second;
static char *const text = either.view.text, *const last = ending.last;
static char *const table[] = {either.view.text, ending.last};

int main(int argc, char **argv) {
    if (argc == 1) first[PICK(4, 3)] = 1; // expect(BAD): not-safe
    if (argc == 2) second[PICK(-1, 0)] = 1; // expect(BAD): not-safe
    if (argc == 3) text[PICK(4, 3)] = 1; // expect(BAD): not-safe
    if (argc == 4) last[PICK(-1, 0)] = 1; // expect(BAD): not-safe
    if (argc == 5) table[0][PICK(4, 3)] = 1; // expect(BAD): not-safe
    if (argc == 6) table[1][PICK(-1, 0)] = 1; // expect(BAD): not-safe
    memset(&record, 0, sizeof record);
    return record.count + record.flags + either.view.length;
}
