/* strchr, strrchr, strstr and strtok return pointers into their argument. */
// input: a{14}=
// input: a{13}==
#include <stdio.h>
#include <string.h>
#include "../pick.h"

int main(void) {
    char line[16];
    if (!fgets(line, sizeof line, stdin)) return 1;
    char *first = strchr(line, '='), *last = strrchr(line, '='), *pair = strstr(line, "==");
    int sum = 0;
    if (first) sum += first[PICK(2, 1)]; // expect(BAD): shown overread
    if (last) sum += last[PICK(2, 1)]; // expect(BAD): shown overread
    if (pair) sum += pair[PICK(3, 2)]; // expect(BAD): shown overread
    char *token = strtok(line, "a");
    if (token) sum += token[PICK(2, 1)]; // expect(BAD): shown overread
    return sum;
}
