/* Each record of an array has a buffer and its capacity, and grows the buffer before a copy. */
// elsewhere: unproven
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct visit { char *word; size_t room; };

static void reserve(struct visit *visit, size_t need) {
    if (need < visit->room) return;
    visit->room = need + need / 4 + 1;
    visit->word = realloc(visit->word, visit->room);
    if (!visit->word) exit(1);
}

static void squeeze(char *word) {
    char *hit;
    while ((hit = strstr(word, "--")))
        memmove(hit, hit + 1, strlen(hit));
}

int main(void) {
    struct visit *visits = calloc(64, sizeof *visits);
    char line[400];
    if (!visits) return 1;
    for (unsigned turn = 0; fgets(line, sizeof line, stdin); turn++) {
        struct visit *visit = &visits[turn % 64];
        reserve(visit, strlen(line));
        strcpy(visit->word, line);
        squeeze(visit->word);
        puts(visit->word);
    }
    exit(0);
}
