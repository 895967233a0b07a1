/* An entry lies in its directory's buffer. Closing another directory leaves it alone. */
#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include "../pick.h"

static int is_directory(const char *path) {
    DIR *directory = opendir(path);
    if (directory) closedir(directory);
    return directory != NULL;
}

static void finish(DIR *directory) { closedir(directory); }

int main(void) {
    char name[256];
    DIR *directory = opendir(".");
    if (!directory) return 1;
    for (struct dirent *entry; (entry = readdir(directory));) {
        if (is_directory(entry->d_name)) strcpy(name, entry->d_name);
    }
    rewinddir(directory);
    struct dirent *first = readdir(directory);
    if (!first) return 1;
    if (PICK(1, 0)) finish(directory);
    puts(first->d_name); // expect(BAD): not-safe
    if (PICK(0, 1)) finish(directory);
    return 0;
}
