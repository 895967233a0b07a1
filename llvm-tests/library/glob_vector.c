/* The vector of paths has one more element than their count. */
// no sanitizer: glibc may allocate more than the vector needs
#include <glob.h>
#include <stddef.h>
#include "../pick.h"

int main(void) {
    glob_t found;
    if (glob("*", 0, NULL, &found)) return 1;
    char *last = found.gl_pathv[found.gl_pathc + PICK(1, 0)]; // expect(BAD): shown overread
    globfree(&found);
    return last != NULL;
}
