/* Each call fails with EFAULT, and the program goes on. */
// no sanitizer: its interceptors stop at a null pointer
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include "../pick.h"

int main(void) {
    char table[4] = {0}, *nothing = 0;
    if (write(1, nothing, 4) != -1 || stat(".", (struct stat *)nothing) != -1) return 1;
    if (pipe((int *)nothing) != -1 || unlink(nothing) != -1 || open(nothing, O_RDONLY) != -1) return 1;
    return table[PICK(4, 3)]; // expect(BAD): definite overread
}
