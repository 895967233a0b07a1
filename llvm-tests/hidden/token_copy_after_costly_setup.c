/* A token of any length is copied to a stack array, in a function that runs after a long and unrelated set-up. */
// input: A{40}
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct options { int value[16]; const char *saved; };

#define OPTION(n) \
    if ((text = getenv("OPT" #n))) \
        for (; *text; text++) \
            for (int k = 0; k < (*text & 7); k++) o->value[n & 15] += *text == ',' ? k : *text > '9' ? 2 : 1;
#define FOUR(n) OPTION(n##0) OPTION(n##1) OPTION(n##2) OPTION(n##3)
#define SIXTEEN(n) FOUR(n##0) FOUR(n##1) FOUR(n##2) FOUR(n##3)

static int first_token(struct options *o, const char *list) {
    const char *text, *stop = list;
    char token[24];
    while (*stop && *stop != ' ' && *stop != ';') stop++;
#ifndef BAD
    if (stop - list >= 24) return 0;
#endif
    memcpy(token, list, stop - list); // expect(BAD): shown
    SIXTEEN(4) SIXTEEN(10) SIXTEEN(11)
    return stop > list && token[0] == '*';
}

static void load(struct options *o) {
    const char *text;
    SIXTEEN(1) SIXTEEN(2) SIXTEEN(3) SIXTEEN(5) SIXTEEN(6) SIXTEEN(7) SIXTEEN(8) SIXTEEN(9)
    if (o->saved) first_token(o, o->saved);
}

int main(void) {
    char line[256];
    struct options o = {{0}};
    if (!fgets(line, sizeof line, stdin)) return 1;
    o.saved = getenv("LIST");
    load(&o);
    return first_token(&o, line);
}
