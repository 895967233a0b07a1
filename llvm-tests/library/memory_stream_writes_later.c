/* A stream in memory writes its buffer when it is flushed. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char text[64], copy[4];
    FILE *stream = fmemopen(text, sizeof text, "w");
    if (!stream) return 1;
    text[0] = 0;
    fputs("more than four characters", stream);
    fclose(stream);
    if (PICK(0, 1)) text[3] = 0;
    strcpy(copy, text); // expect(BAD): not-safe
    return 0;
}
