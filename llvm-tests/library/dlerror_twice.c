/* The next call frees the message. */
#include <dlfcn.h>
#include <stdio.h>
#include "../pick.h"
// elsewhere: unproven

int main(void) {
    dlopen("./absent", RTLD_NOW);
    char *message = dlerror();
    if (!message) return 1;
    if (PICK(1, 0)) dlerror();
    puts(message); // expect(BAD): not-safe
    return 0;
}
