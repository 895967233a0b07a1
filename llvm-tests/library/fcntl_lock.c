/* The command decides whether fcntl writes through its third argument. None of these calls loses argv. */
// no sanitizer: fcntl has no interceptor
#include <fcntl.h>
#include <stdio.h>
#include <utime.h>
#include "../pick.h"

int main(int count, char **arguments) {
    struct flock lock = {F_RDLCK};
    short kind = F_RDLCK;
    fcntl(0, F_SETFL, fcntl(0, F_GETFL) | O_NONBLOCK);
    fcntl(0, F_GETLK, PICK((void *)&kind, (void *)&lock)); // expect(BAD): definite overflow
    utime("absent", NULL);
    puts(arguments[0]);
    return 0;
}
