/* The working directory may leave no room for a name. */
// input: a{255}
#include <string.h>
#include <unistd.h>
#include "../pick.h"

int main(int argc, char **argv) {
    char path[256];
    if (argc < 2 || !getcwd(path, sizeof path)) return 1;
    if (PICK(0, strlen(path)) + strlen(argv[1]) >= sizeof path) return 1;
    strcat(path, argv[1]); // expect(BAD): shown overflow
    return 0;
}
