/* A table ends with a null name. */
#include <string.h>

struct command { const char *name; int code; };
static const struct command commands[] = {
    {"get", 1},
    {"put", 2},
#ifndef BAD
    {NULL, 0},
#endif
};
int main(int argc, char **argv) {
    if (argc < 2) return 1;
    for (const struct command *command = commands; command->name; command++) // expect(BAD): shown overread
        if (strcmp(command->name, argv[1]) == 0) return command->code; // expect(BAD): shown overread
    return 0;
}
