/* The last array of one element of an array runs into the next element. */
// no sanitizer: they do not see an overflow into a neighbouring element
#include <string.h>
#include "../pick.h"
struct user { int id; char name[8]; } users[4];

int main(int argc, char **argv) {
    strcpy(users[argc & 1].name, PICK("0123456789", "0123456")); // expect(BAD): definite overflow
    return 0;
}
