/* The directory is closed in a call that the analysis only has a summary of. */
#include <dirent.h>
#include <stdlib.h>
#include "../pick.h"

static void close_deep(DIR *directory, int depth) {
    if (depth > 0) close_deep(directory, depth - 1 - (rand() & 1));
    else if (depth < 1) closedir(directory);
}

int main(void) {
    DIR *directory = opendir(".");
    struct dirent *entry = directory ? readdir(directory) : NULL;
    if (!entry) return 1;
    if (PICK(1, 0)) close_deep(directory, 100 + rand() % 1000);
    return entry->d_type == DT_FIFO; // expect(BAD): not-safe
}
