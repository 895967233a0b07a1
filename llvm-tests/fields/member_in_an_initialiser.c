/* A table of options points to a member of a global struct. */
// no sanitizer: they do not see an overflow into a neighbouring member
#include <string.h>
#include "../pick.h"
static struct { char host[8]; char port[8]; } config;
static char *const values[] = {config.host, config.port};

int main(void) {
    strcpy(values[0], PICK("example.org", "local")); // expect(BAD): not-safe
    return 0;
}
