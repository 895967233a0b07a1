/* After a write that may reach the arguments, their nulls still bound the scans. */
// elsewhere: unproven
#include <stddef.h>
#include <string.h>

static char *volatile somewhere;

int main(int argc, char **argv) {
    if (argc < 2) return 0;
    char *word = argv[1];
    somewhere = word;
    if (strlen(word) > 0) *somewhere = '-';
    return word[0] == '-' && word[1] == '-' && word[2] == 0;
}
