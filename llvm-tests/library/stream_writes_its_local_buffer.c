/* A stream writes its buffer, and nothing around it, until it is closed. */
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static void greet(FILE *file) { fputs("more than four characters", file); }

int main(void) {
    struct { char label[4], buffer[256]; } output = {"abc"};
    char copy[4];
    FILE *file = tmpfile();
    if (!file) return 1;
    setvbuf(file, output.buffer, _IOFBF, sizeof output.buffer);
    output.buffer[0] = 0;
    greet(file);
    strcpy(copy, PICK(output.buffer, output.label)); // expect(BAD): not-safe
    fclose(file);
    output.buffer[0] = 0;
    puts("closed");
    strcpy(copy, output.buffer);
    return 0;
}
