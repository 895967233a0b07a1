/* The length that was measured for one number says nothing of the next. */
// input: 9
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc < 2) return 1;
    int number = atoi(argv[1]);
    char *text = malloc(snprintf(NULL, 0, "%d", number) + 1);
    if (text) sprintf(text, "%d", number + 1); // expect: not-safe
    return 0;
}
