/* The count of wcsncpy is in characters, not bytes. */
#include <stddef.h>
#include <wchar.h>
#include "../pick.h"

int main(void) {
    wchar_t name[8];
    wcsncpy(name, L"ab", PICK(sizeof name, sizeof name / sizeof *name)); // expect(BAD): definite overflow
    return (int)wcslen(name);
}
