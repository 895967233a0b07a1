/* A buffer has the size that fstat reports for the file, and fgets is given a fixed limit. */
// input: A{40}
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include "../pick.h"

int main(void) {
    FILE *spool = tmpfile();
    if (!spool) return 1;
    for (int c; (c = getchar()) != EOF;) fputc(c, spool);
    rewind(spool);
    struct stat about;
    if (fstat(fileno(spool), &about)) return 1;
    char *copy = malloc(about.st_size + PICK(0, 1));
    if (!copy) return 1;
    if (fgets(copy, PICK(200, about.st_size + 1), spool)) puts(copy); // expect(BAD): shown
    free(copy);
    return 0;
}
