/* A short string lives in its struct, and a long one on the heap. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

struct string { size_t length; union { char local[16]; char *heap; } in; };
static char *characters(struct string *string) {
    return string->length < sizeof string->in.local + PICK(1, 0) ? string->in.local : string->in.heap;
}
int main(int argc, char **argv) {
    if (argc < 2) return 1;
    struct string string = {.length = strlen(argv[1])};
    if (string.length >= sizeof string.in.local && !(string.in.heap = malloc(string.length + 1))) return 1;
    memcpy(characters(&string), argv[1], string.length + 1); // expect(BAD): shown overflow
    return 0;
}
