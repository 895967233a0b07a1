/* A write through such a pointer terminates one buffer only. */
#include <string.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char first[4], second[4];
    memset(first, 'a', 4);
    memset(second, 'b', 4);
    char *either = argc > 1 ? second : first;
    either[3] = '\0';
    return (int)strlen(PICK(first, either)); // expect(BAD): shown unterminated-string
}
