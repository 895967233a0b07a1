/* Wide characters are counted in elements, and allocated in bytes. */
#include <stdlib.h>
#include <wchar.h>
#include "../pick.h"

int main(void) {
    const wchar_t *text = L"wide text";
    wchar_t *copy = malloc((wcslen(text) + 1) * PICK(1, sizeof *copy));
    if (!copy) return 1;
    wcscpy(copy, text); // expect(BAD): definite overflow
    free(copy);
    return 0;
}
