#include "show.h"
#include <getopt.h>

extern int __posix_getopt(int, char *const *, const char *);

static int flag;
static const struct option longs[] = {
    {"all", no_argument, NULL, 'a'},        {"file", required_argument, NULL, 'f'}, {"filter", optional_argument, NULL, 300},
    {"flag", no_argument, &flag, 7},        {"colour", no_argument, NULL, 301},     {"color", no_argument, NULL, 301},
    {"allow", no_argument, NULL, 302},      {0},
};
static const char *letters[] = {"abf:o::", ":abf:o::", "+abf:", "-abf:"};
static const char *lines[] = {
    "", "-a -b", "-abfx y", "x -a y z -f v w", "-f", "x -f", "-o -ov v", "-z -az -: -\xe9", "x -- -a", "-a - -b --", "x y",
    "x -a -- y -b", "--all x --file v --file=w y", "--fil --filt --filter=v --filter v", "--flag --al --col", "--all=v --no",
    "x --file", "-all -file v -ab -fil -q", "--= ---",
};

static void parse(const char *line, const char *letters, int way) {
    char *arguments[12] = {"name"};
    int count = 1, result, index = -1;
    for (char *word = strtok(strdup(line), " "); word; word = strtok(NULL, " ")) arguments[count++] = word;
    printf("%d %s:", way, letters);
    optind = flag = 0;
    do {
        switch (way) {
        case 0: result = getopt(count, arguments, letters); break;
        case 1: result = __posix_getopt(count, arguments, letters); break;
        case 2: result = getopt_long(count, arguments, letters, longs, &index); break;
        default: result = getopt_long_only(count, arguments, letters, longs, &index);
        }
        printf(" (%d %d %s %d %d %d)", result, optind, optarg ?: "none", optopt, index, flag);
    } while (result != -1);
    for (index = 1; index < count; index++) printf(" %s", arguments[index]);
    printf("\n");
}

int main(int count, char **arguments) {
    opterr = 0;
    SHOW(getopt(count, arguments, "a:")), TEXT(optarg), SHOW(getopt(count, arguments, "a:")), TEXT(arguments[optind]);
    EACH(line, lines) EACH(set, letters) for (int way = 0; way < 4; way++) parse(lines[line], letters[set], way);
}
