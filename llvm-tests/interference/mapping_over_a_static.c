/* A shared mapping takes the place of a static, which a child then writes. */
// elsewhere: unproven
#include <sys/mman.h>
#include <unistd.h>
#include "../pick.h"
static _Alignas(4096) int page[1024];

int main(void) {
    char table[4] = {0};
    mmap(page, sizeof page, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
    if (fork() == 0) {
        usleep(50000);
        page[0] = PICK(4, 3);
        _exit(0);
    }
    page[0] = 0;
    usleep(300000);
    return table[page[0]]; // expect(BAD): not-safe
}
