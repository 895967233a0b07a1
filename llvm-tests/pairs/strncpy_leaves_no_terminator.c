/* strncpy does not terminate a string that it cuts. */
#include <string.h>

int main(int argc, char **argv) {
    char name[8];
    if (argc < 2) return 1;
    strncpy(name, argv[1], sizeof name);
#ifndef BAD
    name[sizeof name - 1] = '\0';
#endif
    return (int)strlen(name); // expect(BAD): shown unterminated-string
}
