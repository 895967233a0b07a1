/* A wide character that the locale lacks makes snprintf return -1. */
#include <stdio.h>
#include "../pick.h"

int main(void) {
    char text[8];
    int length = snprintf(text, sizeof text, "%ls", L"\x20ac");
    if (length >= (int)sizeof text) return 1;
    if (PICK(0, length < 0)) length = 0;
    text[length] = '\0'; // expect(BAD): not-safe
    return 0;
}
