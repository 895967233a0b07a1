/* A writable table ends in a null name. Made-up contents without that row show no fault. */
// elsewhere: unproven
// no sanitizer: a library without a caller
#include <string.h>

struct command { const char *name; int code; };
struct command commands[] = {{"get", 1}, {"put", 2}, {"quit", 3}, {NULL, 0}};

int command_code(const char *name) {
    for (const struct command *row = commands; row->name; row++)
        if (strcmp(row->name, name) == 0) return row->code;
    return 0;
}
