/* It has no input, so one run shows all that it does. */
// elsewhere: unproven
// no sanitizer: a library without a caller
#include <string.h>
#include "../pick.h"

int default_folder_length(void) {
    char path[16];
    strcpy(path, PICK("notes.txt", "my/notes.txt"));
    int at = strlen(path) - 1;
#ifdef BAD
    while (path[at] != '/') at--; // expect(BAD): shown underread
#else
    while (at > 0 && path[at] != '/') at--;
#endif
    return at;
}
