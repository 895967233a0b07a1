/* What is stored in a mapping need not stay: another process may write it, or the system drop it. */
// no sanitizer: it does not watch mappings
#include <stddef.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
    char table[4] = {0};
    int *shared = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int *own = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED || own == MAP_FAILED) return 1;
    *shared = 0;
    if (fork() == 0) {
        *shared = 4;
        _exit(0);
    }
    wait(NULL);
    table[*shared] = 1; // expect: not-safe
    *own = 1;
    madvise(own, 4096, MADV_DONTNEED);
    return table[*own - 1]; // expect: not-safe
}
